namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Makes a lost update again. It sets only the fields that the update changed, and never undoes a newer one.
/// </summary>
internal sealed record RedoUpdate(EntryId Id, Entry Before, Entry After) : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        var now = draft[Id];
        if (
            HasNewer(now, entry => entry.Name)
            || HasNewer(now, entry => entry.Owner)
            || HasNewer(now, entry => entry.Flags)
        )
        {
            return new Refusal(RefusalCode.Inconsistent, $"{now.Name} has been changed since.");
        }

        var hasSameLink = now.Link == Before.Link && now.Match == Before.Match;
        var redone = now with
        {
            Name = Redo(now, entry => entry.Name),
            Owner = Redo(now, entry => entry.Owner),
            Flags = Redo(now, entry => entry.Flags),
            Description = Redo(now, entry => entry.Description),
            PublishedName = Redo(now, entry => entry.PublishedName),
            SignOnAccount = Redo(now, entry => entry.SignOnAccount),
            GroupQuota = Redo(now, entry => entry.GroupQuota),
            ForeignCount = Redo(now, entry => entry.ForeignCount),
            Link = hasSameLink ? After.Link : now.Link,
            Match = hasSameLink ? After.Match : now.Match,
        };
        if (Check(now, redone, draft.Cell) is { } refusal)
        {
            return refusal;
        }

        draft.Update(Id, _ => redone);
        var needsNewId = After.Id != Id;
        return needsNewId ? new ChangeEntry(Id, NewId: After.Id).WriteTo(draft) : null;
    }

    private static Refusal? Check(Entry now, Entry redone, Cell cell)
    {
        var hasNewOwner = redone.Owner != now.Owner && redone.Owner != EntryId.None;
        if (hasNewOwner && cell.Find(redone.Owner) is null)
        {
            return Refusal.NoEntry(redone.Owner);
        }

        return redone.Name == now.Name ? null : NameRules.CheckFree(cell, redone.Name);
    }

    private bool HasNewer<T>(Entry now, Func<Entry, T> field)
    {
        var wasChanged = !Equals(field(Before), field(After));
        return wasChanged && !Equals(field(now), field(Before)) && !Equals(field(now), field(After));
    }

    private T Redo<T>(Entry now, Func<Entry, T> field) => Equals(field(now), field(Before)) ? field(After) : field(now);
}
