namespace PtsLdap.Protection.Commands;

/// <summary>Sets an entry's privacy flags or quota. What is null stays as it is.</summary>
/// <param name="FlagMask">Which bits of <paramref name="Flags"/> count. pts always sets them all.</param>
public sealed record SetFields(
    EntryId Id,
    PrivacyFlags? Flags = null,
    int? GroupQuota = null,
    int? ForeignCount = null,
    byte FlagMask = 0xFF
) : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        var setsQuota = GroupQuota is not null || ForeignCount is not null;
        if (Flags is null && !setsQuota)
        {
            return null;
        }

        if (Id.IsImplicitGroup || Id == EntryId.Anonymous)
        {
            return Refusal.Denied("This system entry cannot be changed.");
        }

        if (draft.Cell.Find(Id) is not { } entry)
        {
            return Refusal.NoEntry(Id);
        }

        if (draft.CheckNotFollowed(entry) is { } followed)
        {
            return followed;
        }

        if (setsQuota && !draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may set a quota.");
        }

        if (!draft.Rights.MaySetFlags(entry))
        {
            return Refusal.Denied("Only the owner or an administrator may set the privacy flags.");
        }

        if (GroupQuota < 0 || ForeignCount < 0)
        {
            return new Refusal(RefusalCode.BadArgument, "A quota cannot be negative.");
        }

        if (Flags is { } flags)
        {
            var keptBits = entry.Flags.GetValueOrDefault().Bits & ~FlagMask;
            var givenBits = flags.Bits & FlagMask;
            var merged = new PrivacyFlags((byte)(keptBits | givenBits));
            draft.Update(Id, old => old with { Flags = merged });
        }

        if (setsQuota)
        {
            var started = entry.WithQuotaStarted();
            var groupQuota = GroupQuota ?? started.GroupQuota;
            var foreignCount = ForeignCount ?? started.ForeignCount;
            draft.Update(Id, old => old with { GroupQuota = groupQuota, ForeignCount = foreignCount });
        }

        return null;
    }
}
