namespace PtsLdap.Protection;

/// <summary>Renames an entry, hands a group over, or gives an entry another id. What is left empty stays as it is.</summary>
public sealed record ChangeEntry(EntryId Id, EntryName Name = default, EntryId Owner = default, EntryId NewId = default)
    : Command
{
    public override EntryId Target => Id;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (Id.IsPermanent)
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

        if (!draft.Rights.Controls(entry))
        {
            return Refusal.Denied("Only the owner or an administrator may rename an entry or hand it over.");
        }

        var name = Name.IsEmpty || Name.ToLower() == entry.Name ? (EntryName?)null : Name.ToLower();
        var owner = Owner == EntryId.None || Owner == entry.Owner ? (EntryId?)null : Owner;
        if (name is not null || owner is not null)
        {
            var changed = Id.IsGroup ? ChangeGroup(entry, name, owner, draft) : ChangeUser(entry, name, owner);
            if (changed.IsRefused(out var refusal))
            {
                return refusal;
            }

            if (changed.Value.Name != entry.Name && NameRules.CheckFree(draft.Cell, changed.Value.Name) is { } taken)
            {
                return taken;
            }

            draft.Update(Id, _ => changed.Value);
        }

        return NewId == EntryId.None || NewId == Id ? null : Renumber(draft);
    }

    private static Answer<Entry> ChangeUser(Entry user, EntryName? newName, EntryId? newOwner)
    {
        if (newOwner is not null || newName is not { } name)
        {
            return Refusal.Denied("A user cannot be handed over.");
        }

        if (!name.Realm.SequenceEqual(user.Name.Realm))
        {
            return Refusal.Denied("A user cannot move to another realm.");
        }

        return NameRules.CheckUser(name) ?? Answer.Of(user with { Name = name });
    }

    private static Answer<Entry> ChangeGroup(Entry group, EntryName? newName, EntryId? newOwner, Draft draft)
    {
        var rights = draft.Rights;
        if (group.Name.IsForeign)
        {
            return Refusal.Denied("A group whose name has a realm cannot be renamed or handed over.");
        }

        // Whoever renames an orphan adopts it.
        var ownerId = newOwner ?? (group.Owner == EntryId.None ? rights.Caller : group.Owner);
        if (ownerId == EntryId.Anonymous || rights.Cell.Find(ownerId) is not { } owner)
        {
            return Refusal.NoEntry(ownerId);
        }

        if (draft.IsSync)
        {
            return NameRules.CheckGroupForm(newName ?? group.Name)
                ?? Answer.Of(group with { Name = newName ?? group.Name, Owner = ownerId });
        }

        if (newName is { } name)
        {
            return NameRules.CheckGroup(name, owner, rights) ?? Answer.Of(group with { Name = name, Owner = ownerId });
        }

        var prefixed = NameRules.UnderOwner(group.Name, owner, rights);
        return prefixed.Refusal ?? Answer.Of(group with { Name = prefixed.Value, Owner = ownerId });
    }

    private Refusal? Renumber(Draft draft)
    {
        if (!draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may change an id.");
        }

        if (IdAllocation.CheckFree(draft.Cell, NewId) is { } taken)
        {
            return taken;
        }

        if (NewId.IsGroup != Id.IsGroup || NewId.IsUser != Id.IsUser)
        {
            return Refusal.Denied("A user's id stays positive, and a group's negative.");
        }

        var links = draft.UnlinkAll(Id);
        draft.Update(Id, entry => entry with { Id = NewId });
        foreach (var owned in draft.Cell.OwnedBy(Id))
        {
            draft.Update(owned, group => group with { Owner = NewId });
        }

        foreach (var (group, member) in links)
        {
            draft.Link(group == Id ? NewId : group, member == Id ? NewId : member);
        }

        return null;
    }
}
