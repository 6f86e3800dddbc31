namespace PtsLdap.Protection.Commands;

/// <summary>Creates a user, a machine or, if the name has a realm, a foreign user.</summary>
/// <param name="Id">Null to allocate one.</param>
public sealed record CreateUser(EntryName Name, EntryId? Id = null) : Command
{
    private const int DefaultRealmQuota = 30;

    public override EntryId Target => Id ?? EntryId.None;

    /// <summary>The directory entry that the user follows. It is ignored unless the sync is the caller.</summary>
    public DirectoryLink? Link { get; init; }

    /// <summary>Whether the call names an owner. That owner is ignored, but nobody may register with one.</summary>
    public bool NamesOwner { get; init; }

    /// <summary>A foreign user who registers has no entry yet, and so is recorded as created by anonymous.</summary>
    internal override EntryId? ActingId(Cell cell, Policy policy, Caller caller) =>
        IsSelfRegistration(policy, caller) ? EntryId.Anonymous : caller.IdIn(cell, policy);

    internal override Refusal? WriteTo(Draft draft)
    {
        var cell = draft.Cell;
        var name = Name.ToLower();
        if (Id is { IsUser: false })
        {
            return new Refusal(RefusalCode.BadArgument, "A user's id must be positive.");
        }

        if (Id is { } wanted && IdAllocation.CheckFree(cell, wanted) is { } taken)
        {
            return taken;
        }

        if (!IsSelfRegistration(draft.Policy, draft.Caller) && !draft.Rights.IsAdministrator)
        {
            return Refusal.Denied("Only administrators may create users.");
        }

        var nameRefusal = NameRules.CheckUser(name) ?? NameRules.CheckFree(cell, name);
        if (nameRefusal is not null)
        {
            return nameRefusal;
        }

        return name.IsForeign ? CreateForeign(draft, name) : CreateLocal(draft, name);
    }

    private static Entry NewEntry(Draft draft, EntryId id, EntryName name) =>
        new(id, name, draft.Cell.LastSerial + 1, EntryId.Administrators, draft.Rights.Caller);

    /// <summary>Whether a principal of another realm asks for its own entry, in a cell that allows that.</summary>
    private bool IsSelfRegistration(Policy policy, Caller caller)
    {
        if (caller is not Caller.Foreign foreign || policy.Restricted)
        {
            return false;
        }

        var isCallersName = Name.IsForeign && EntryName.TryParse(foreign.Principal)?.ToLower() == Name.ToLower();
        return isCallersName && Id is null && !NamesOwner;
    }

    private Refusal? CreateLocal(Draft draft, EntryName name)
    {
        var id = Id ?? IdAllocation.NextUser(draft.Cell);
        if (id.IsRefused(out var refusal))
        {
            return refusal;
        }

        var user = NewEntry(draft, id.Value, name).WithQuotaStarted();
        var link = draft.IsSync ? Link : null;
        var idIsFromDirectory = link is not null && Id is not null;
        draft.Apply(new EntryCreated(user with { Link = link }) { LeavesCounter = idIsFromDirectory });
        return null;
    }

    private Refusal? CreateForeign(Draft draft, EntryName name)
    {
        if (NameRules.RealmGroupOf(name) is not { } realmName || draft.Cell.Find(realmName) is not { } realm)
        {
            return NameRules.Bad(
                "A foreign user needs the group system:authuser@REALM, which an administrator creates."
            );
        }

        if (Id is { } wanted && !IdAllocation.FitsRealm(wanted, realm))
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"The low 16 bits of a foreign user's id must be those of {realm.Name}."
            );
        }

        var id = Id ?? IdAllocation.NextForeign(draft.Cell, realm);
        if (id.IsRefused(out var refusal))
        {
            return refusal;
        }

        var quota = realm.GroupQuota ?? DefaultRealmQuota;
        if (quota <= 0)
        {
            return new Refusal(
                RefusalCode.QuotaExhausted,
                $"{realm.Name} admits no more users until its quota is raised with 'pts setfields -groupquota'."
            );
        }

        draft.Apply(new EntryCreated(NewEntry(draft, id.Value, name) with { RealmGroup = realm.Id }));
        var foreignCount = Math.Max(realm.ForeignCount, IdAllocation.NumberInRealm(id.Value));
        draft.Update(realm.Id, group => group with { GroupQuota = quota - 1, ForeignCount = foreignCount });
        draft.Link(realm.Id, id.Value);
        return null;
    }
}
