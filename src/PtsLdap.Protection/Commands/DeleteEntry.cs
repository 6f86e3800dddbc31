namespace PtsLdap.Protection.Commands;

/// <summary>
/// Deletes an entry. Its memberships end, the groups that it owns become orphans, and the quota that paid for it is
/// refunded.
/// </summary>
public sealed record DeleteEntry(EntryId Id) : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (Id.IsPermanent)
        {
            return Refusal.Denied("This system entry cannot be deleted.");
        }

        if (draft.Cell.Find(Id) is not { } entry)
        {
            return Refusal.NoEntry(Id);
        }

        var isStillInDirectory = entry.Link is { Departed: null };
        if (isStillInDirectory && draft.CheckNotFollowed(entry) is { } followed)
        {
            return followed;
        }

        if (!draft.Rights.Controls(entry))
        {
            return Refusal.Denied("Only the owner or an administrator may delete an entry.");
        }

        var isRealmGroup = Id.IsGroup && entry.Name.IsForeign;
        if (isRealmGroup && draft.Cell.MembersOf(Id).Count > 0)
        {
            return new Refusal(RefusalCode.BadArgument, "A realm's group cannot be deleted while it has members.");
        }

        draft.UnlinkAll(Id);
        foreach (var owned in draft.Cell.OwnedBy(Id).Where(owned => owned != Id))
        {
            draft.Update(owned, group => group with { Owner = EntryId.None });
        }

        draft.Apply(new EntryDeleted(entry));
        var payer = Id.IsGroup ? entry.Creator : entry.RealmGroup;
        Refund(draft, payer, forGroup: Id.IsGroup);
        return null;
    }

    private static void Refund(Draft draft, EntryId payer, bool forGroup)
    {
        if (draft.Cell.Find(payer)?.GroupQuota is not { } quota || quota == int.MaxValue)
        {
            return;
        }

        // Administrators are not charged, so they are refunded only up to the usual quota.
        var hasFullGroupQuota = forGroup && quota >= Entry.DefaultGroupQuota;
        if (hasFullGroupQuota && new Rights(draft.Cell, draft.Policy, payer).IsAdministrator)
        {
            return;
        }

        draft.Update(payer, entry => entry with { GroupQuota = quota + 1 });
    }
}
