namespace PtsLdap.Protection;

/// <summary>Deletes an entry. Its memberships end, the groups that it owns become orphans, and whoever paid for it is refunded.</summary>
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

        if (entry.Link is { Departed: null } && draft.CheckNotFollowed(entry) is { } followed)
        {
            return followed;
        }

        if (!draft.Rights.Controls(entry))
        {
            return Refusal.Denied("Only the owner or an administrator may delete an entry.");
        }

        if (Id.IsGroup && entry.Name.IsForeign && draft.Cell.MembersOf(Id).Count > 0)
        {
            return new Refusal(RefusalCode.BadArgument, "A realm's group cannot be deleted while it has members.");
        }

        draft.UnlinkAll(Id);
        foreach (var owned in draft.Cell.OwnedBy(Id).Where(owned => owned != Id))
        {
            draft.Update(owned, group => group with { Owner = EntryId.None });
        }

        draft.Apply(new EntryDeleted(entry));
        Refund(draft, Id.IsGroup ? entry.Creator : entry.RealmGroup, forGroup: Id.IsGroup);
        return null;
    }

    private static void Refund(Draft draft, EntryId payer, bool forGroup)
    {
        if (draft.Cell.Find(payer) is not { GroupQuota: { } quota and < int.MaxValue })
        {
            return;
        }

        // Administrators are not charged, so they are refunded only up to the usual quota.
        if (forGroup && quota >= Entry.DefaultGroupQuota && new Rights(draft.Cell, draft.Policy, payer).IsAdministrator)
        {
            return;
        }

        draft.Update(payer, entry => entry with { GroupQuota = quota + 1 });
    }
}
