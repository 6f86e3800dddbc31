namespace PtsLdap.Protection;

/// <summary>Creates a group, and charges it to the caller's quota.</summary>
/// <param name="Owner"><see cref="EntryId.None"/> for the caller.</param>
/// <param name="Id">Null to allocate one.</param>
public sealed record CreateGroup(EntryName Name, EntryId Owner = default, EntryId? Id = null) : Command
{
    public override EntryId Target => Id ?? EntryId.None;

    /// <summary>Heeded only if the sync is the caller.</summary>
    public DirectoryLink? Link { get; init; }

    /// <summary>The privacy flags that it has from its first moment; null for the cell's default.</summary>
    public PrivacyFlags? Flags { get; init; }

    internal override Refusal? WriteTo(Draft draft)
    {
        var (cell, rights, name) = (draft.Cell, draft.Rights, Name.ToLower());
        var owner = Owner == EntryId.None || Owner == EntryId.Anonymous ? rights.Caller : Owner;
        if ((CheckId(rights) ?? CheckCaller(rights) ?? CheckName(name, owner, draft)) is { } refusal)
        {
            return refusal;
        }

        var id = Id ?? IdAllocation.NextGroup(cell);
        if (id.Refusal is not null)
        {
            return id.Refusal;
        }

        if (cell.Find(owner) is null && owner != id.Value)
        {
            return Refusal.NoEntry(owner);
        }

        var creator = draft[rights.Caller].WithQuotaStarted();
        if (!rights.IsAdministrator && creator.GroupQuota <= 0)
        {
            return new Refusal(
                RefusalCode.QuotaExhausted,
                "Your group quota is used up. Delete a group that you created, or ask an administrator."
            );
        }

        draft.Apply(
            new EntryCreated(
                new Entry(id.Value, name, cell.LastSerial + 1, owner, creator.Id)
                {
                    Flags = Flags,
                    Link = draft.IsSync ? Link : null,
                }
            )
        );
        draft.Update(creator.Id, _ =>
            rights.IsAdministrator ? creator : creator with { GroupQuota = creator.GroupQuota - 1 }
        );
        return null;
    }

    private static Refusal? CheckCaller(Rights rights) =>
        rights.Caller == EntryId.Anonymous ? Refusal.Denied("Sign in to create a group.")
        : rights.Policy.Restricted && !rights.IsAdministrator
            ? Refusal.Denied("Only administrators may create groups in this cell.")
        : null;

    private static Refusal? CheckName(EntryName name, EntryId owner, Draft draft)
    {
        // An administrator may name the new group's own id as its owner.
        var rights = draft.Rights;
        var unfit =
            rights.Cell.Find(owner) is { } known && !draft.IsSync ? NameRules.CheckGroup(name, known, rights)
            : rights.IsAdministrator ? NameRules.CheckGroupForm(name)
            : Refusal.NoEntry(owner);
        return unfit
            ?? NameRules.CheckFree(rights.Cell, name)
            ?? (
                name.IsForeign && NameRules.RealmGroupOf(name) != name
                    ? NameRules.Bad("Only a group named system:authuser@REALM may have a realm.")
                    : null
            );
    }

    private Refusal? CheckId(Rights rights)
    {
        if (Id is not { } id)
        {
            return null;
        }

        if (!id.IsGroup)
        {
            return new Refusal(RefusalCode.BadArgument, "A group's id is negative.");
        }

        var isNext = id.Value == rights.Cell.MaxIds.Group - 1L && !rights.Cell.Retired.Contains(id);
        return isNext || rights.IsAdministrator
            ? IdAllocation.CheckFree(rights.Cell, id)
            : Refusal.Denied("Only administrators may choose a group's id.");
    }
}
