namespace PtsLdap.Protection.Commands;

/// <summary>Creates a group, and charges it to the caller's quota.</summary>
/// <param name="Owner"><see cref="EntryId.None"/> for the caller.</param>
/// <param name="Id">Null to allocate one.</param>
public sealed record CreateGroup(EntryName Name, EntryId Owner = default, EntryId? Id = null) : Command
{
    public override EntryId Target => Id ?? EntryId.None;

    /// <summary>The directory entry that the group follows. It is ignored unless the sync is the caller.</summary>
    public DirectoryLink? Link { get; init; }

    /// <summary>The privacy flags that the group is created with; null for the cell's default.</summary>
    public PrivacyFlags? Flags { get; init; }

    internal override Refusal? WriteTo(Draft draft)
    {
        var cell = draft.Cell;
        var rights = draft.Rights;
        var name = Name.ToLower();
        var callerIsOwner = Owner == EntryId.None || Owner == EntryId.Anonymous;
        var owner = callerIsOwner ? rights.Caller : Owner;
        var refusal = CheckId(rights) ?? CheckCaller(rights) ?? CheckName(name, owner, draft);
        if (refusal is not null)
        {
            return refusal;
        }

        var id = Id ?? IdAllocation.NextGroup(cell);
        if (id.Refusal is not null)
        {
            return id.Refusal;
        }

        var ownsItself = owner == id.Value;
        if (!ownsItself && cell.Find(owner) is null)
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

        var group = new Entry(id.Value, name, cell.LastSerial + 1, owner, creator.Id)
        {
            Flags = Flags,
            Link = draft.IsSync ? Link : null,
        };
        draft.Apply(new EntryCreated(group));

        var charged = rights.IsAdministrator ? creator : creator with { GroupQuota = creator.GroupQuota - 1 };
        draft.Update(creator.Id, _ => charged);
        return null;
    }

    private static Refusal? CheckCaller(Rights rights)
    {
        if (rights.Caller == EntryId.Anonymous)
        {
            return Refusal.Denied("Sign in to create a group.");
        }

        if (rights.Policy.Restricted && !rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may create groups in this cell.");
        }

        return null;
    }

    private static Refusal? CheckName(EntryName name, EntryId owner, Draft draft) =>
        CheckNameFitsOwner(name, owner, draft) ?? NameRules.CheckFree(draft.Rights.Cell, name) ?? CheckRealm(name);

    private static Refusal? CheckNameFitsOwner(EntryName name, EntryId ownerId, Draft draft)
    {
        var rights = draft.Rights;
        if (!draft.IsSync && rights.Cell.Find(ownerId) is { } owner)
        {
            return NameRules.CheckGroup(name, currentName: default, owner, rights);
        }

        // An administrator may name the new group's own id as its owner, so the owner need not exist yet.
        return rights.IsAdministrator ? NameRules.CheckGroupForm(name) : Refusal.NoEntry(ownerId);
    }

    private static Refusal? CheckRealm(EntryName name)
    {
        if (name.IsForeign && NameRules.RealmGroupOf(name) != name)
        {
            return NameRules.Bad("Only a group named system:authuser@REALM may have a realm.");
        }

        return null;
    }

    private Refusal? CheckId(Rights rights)
    {
        if (Id is not { } id)
        {
            return null;
        }

        if (!id.IsGroup)
        {
            return new Refusal(RefusalCode.BadArgument, "A group's id must be negative.");
        }

        // Anyone may ask for the id that would be allocated next in any case.
        var isNextId = id.Value == rights.Cell.MaxIds.Group - 1L && !rights.Cell.Retired.Contains(id);
        if (!isNextId && !rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may choose a group's id.");
        }

        return IdAllocation.CheckFree(rights.Cell, id);
    }
}
