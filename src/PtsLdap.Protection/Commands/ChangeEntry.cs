namespace PtsLdap.Protection.Commands;

/// <summary>
/// Renames an entry, gives a group another owner, or gives an entry another id. What is left empty stays as it is.
/// </summary>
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

        if (ChangeNameAndOwner(draft, entry) is { } refusal)
        {
            return refusal;
        }

        var keepsId = NewId == EntryId.None || NewId == Id;
        return keepsId ? null : Renumber(draft);
    }

    private static Answer<Entry> ChangeUser(Entry user, EntryName? newName, EntryId? newOwner)
    {
        if (newOwner is not null || newName is not { } name)
        {
            return Refusal.Denied("The owner of a user cannot be changed. Only a group can be handed over.");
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

        // Whoever renames an orphan becomes its owner.
        var defaultOwner = group.Owner == EntryId.None ? rights.Caller : group.Owner;
        var ownerId = newOwner ?? defaultOwner;
        if (ownerId == EntryId.Anonymous || rights.Cell.Find(ownerId) is not { } owner)
        {
            return Refusal.NoEntry(ownerId);
        }

        var changed = group with { Name = newName ?? group.Name, Owner = ownerId };
        if (draft.IsSync)
        {
            return NameRules.CheckGroupForm(changed.Name) ?? Answer.Of(changed);
        }

        if (newName is not null)
        {
            return NameRules.CheckGroup(changed.Name, group.Name, owner, rights) ?? Answer.Of(changed);
        }

        // A group that only gets a new owner also takes that owner's prefix.
        var prefixed = NameRules.WithOwnerPrefix(group.Name, currentName: group.Name, owner, rights);
        return prefixed.Refusal ?? Answer.Of(changed with { Name = prefixed.Value });
    }

    private Refusal? ChangeNameAndOwner(Draft draft, Entry entry)
    {
        var name = Name.ToLower();
        var keepsName = name.IsEmpty || name == entry.Name;
        var keepsOwner = Owner == EntryId.None || Owner == entry.Owner;
        if (keepsName && keepsOwner)
        {
            return null;
        }

        EntryName? newName = keepsName ? null : name;
        EntryId? newOwner = keepsOwner ? null : Owner;
        var answer = Id.IsGroup ? ChangeGroup(entry, newName, newOwner, draft) : ChangeUser(entry, newName, newOwner);
        if (answer.IsRefused(out var refusal))
        {
            return refusal;
        }

        var changed = answer.Value;
        if (changed.Name != entry.Name && NameRules.CheckFree(draft.Cell, changed.Name) is { } taken)
        {
            return taken;
        }

        draft.Update(Id, _ => changed);
        return null;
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
            return Refusal.Denied("A user's id must be positive, and a group's id must be negative.");
        }

        var removals = draft.UnlinkAll(Id);
        draft.Update(Id, entry => entry with { Id = NewId });
        foreach (var owned in draft.Cell.OwnedBy(Id))
        {
            draft.Update(owned, group => group with { Owner = NewId });
        }

        foreach (var removal in removals)
        {
            var newGroup = removal.Group.Id == Id ? NewId : removal.Group.Id;
            var newMember = removal.Member.Id == Id ? NewId : removal.Member.Id;
            draft.Link(newGroup, newMember, removal.Until);
        }

        return null;
    }
}
