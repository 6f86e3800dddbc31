namespace PtsLdap.Protection.Rules;

/// <summary>A cell as one caller may see it. Rx, the API and the console make every read through it.</summary>
public sealed partial class CellView(Cell cell, Policy policy, Caller caller)
{
    private readonly EntryId? _id = caller.IdIn(cell, policy);
    private readonly bool _isFileServer = caller == Caller.FileServer;

    public EntryId? CallerId => _id;

    /// <summary>Whether the caller has proved to be a user of this cell who may act, or the superuser.</summary>
    public bool IsSignedIn => _id is not null && _id != EntryId.Anonymous;

    /// <summary>Whether the caller may do all that an administrator may. A limited token never does.</summary>
    public bool IsAdministrator => ReadsAsAdministrator && caller.Scope is null;

    /// <summary>Whether the caller is an administrator, perhaps with a read-only token.</summary>
    public bool ReadsAsAdministrator => ReadsWholeCell && Rights.IsAdministrator;

    /// <summary>Whether the caller may read the audit trail and the state of the server. Administrators may.</summary>
    public bool IsAuditor
    {
        get
        {
            var auditors = policy.AuditorsIn(cell);
            var isInGroup = ReadsWholeCell && auditors is { Id.IsGroup: true } && Rights.IsIn(auditors.Id);
            return isInGroup || ReadsAsAdministrator;
        }
    }

    private bool ReadsWholeCell => IsSignedIn && caller.Scope is not { IsLimitedToGroups: true };

    private Rights Rights => new(cell, policy, _id.GetValueOrDefault()) { Scope = caller.Scope };

    /// <summary>
    /// Turns a name into an id. Everyone may ask, as in OpenAFS, because aklog asks before its user has an entry.
    /// </summary>
    public EntryId? IdOf(EntryName name, LocalRealms realms)
    {
        if (cell.Find(realms.Shorten(name)) is { } entry)
        {
            return GoesBySuspendedName(entry) ? null : entry.Id;
        }

        var user = SuspendedName.UserNamed(name, cell);
        return user is not null && GoesBySuspendedName(user) ? user.Id : null;
    }

    /// <summary>Turns ids into names. Names are not private: they stand on ACLs.</summary>
    public Answer<Func<EntryId, EntryName?>> Names() => CheckCaller() ?? Answer.Of<Func<EntryId, EntryName?>>(NameOf);

    public Answer<MaxIds> MaxIds() => CheckCaller() ?? Answer.Of(cell.MaxIds);

    public Answer<EntryDetails> Examine(EntryId id) => Read(id, Right.Examine, Details);

    /// <summary>The members of a group, or the groups of a user.</summary>
    public Answer<IdSet> Membership(EntryId id) => Read(id, Right.ListMembers, _ => cell.MembershipOf(id));

    /// <summary>A text that changes with an entry's name, owner, flags, quota or description.</summary>
    public Answer<string> FieldsVersion(EntryId id) => Read(id, Right.Examine, Versions.OfFields);

    /// <summary>A text that changes with a group's direct members and their ends.</summary>
    public Answer<string> MembersVersion(EntryId id) =>
        Read(id, Right.ListMembers, group => Versions.OfMembers(group, cell));

    /// <summary>The groups that hold an entry directly.</summary>
    public Answer<IdSet> Groups(EntryId id) => Read(id, Right.ListMembers, _ => cell.GroupsOf(id));

    /// <summary>The ends of an entry's <see cref="Membership"/>, the soonest first.</summary>
    public Answer<IEnumerable<MembershipEnd>> Ends(EntryId id) =>
        Read(id, Right.ListMembers, _ => cell.Ends.All.Where(end => (id.IsGroup ? end.Group : end.Member) == id));

    /// <summary>The ends of the caller's own memberships, and of those in groups that the caller owns.</summary>
    /// <remarks>The soonest comes first. An administrator gets all.</remarks>
    public IEnumerable<MembershipEnd> EndsThatConcernCaller()
    {
        if (CheckCaller() is not null || _id == EntryId.Anonymous)
        {
            return [];
        }

        return ReadsAsAdministrator ? cell.Ends.All : cell.Ends.All.Where(ConcernsCaller);

        bool ConcernsCaller(MembershipEnd end) =>
            cell.Find(end.Group) is { } group
            && Rights.IsInScope(group)
            && (end.Member == _id || Rights.OwnsOrIs(group));
    }

    /// <summary>When a membership ends. Null if it has no end, or if the caller may not see the membership.</summary>
    public DateTime? EndOf(EntryId group, EntryId member) =>
        cell.Ends.Find(group, member) is { } until && MaySeeMembership(group, member) ? until : null;

    /// <summary>Whether the caller may list the group's members, or the member's groups.</summary>
    public bool MaySeeMembership(EntryId group, EntryId member) =>
        Membership(group).Refusal is null || Groups(member).Refusal is null;

    /// <summary>The groups that an entry owns; the orphans for <see cref="EntryId.None"/>.</summary>
    public Answer<IdSet> Owned(EntryId id)
    {
        if (id == EntryId.None)
        {
            return AdministratorsOnlyToRead("list orphans") ?? Answer.Of(cell.OwnedBy(id));
        }

        return Read(id, Right.ListOwned, _ => cell.OwnedBy(id));
    }

    /// <summary>An entry's current protection subdomain: the ids that a file server matches against an ACL.</summary>
    public Answer<IdSet> CpsOf(EntryId id) =>
        Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry)));

    /// <summary>The CPS of an entry together with that of the IPv4 address from which it calls.</summary>
    public Answer<IdSet> CpsOf(EntryId id, uint host) =>
        Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry).Concat(Cps.OfHost(cell, host))));

    public Answer<IdSet> CpsOfHost(uint host) => CheckCaller() ?? Answer.Of(IdSet.Of(Cps.OfHost(cell, host)));

    public Answer<bool> IsMember(EntryId member, EntryId group)
    {
        if (CheckCaller() is { } refusal)
        {
            return refusal;
        }

        if (cell.Find(member) is not { } memberEntry)
        {
            return Refusal.NoEntry(member);
        }

        if (cell.Find(group) is not { } groupEntry)
        {
            return Refusal.NoEntry(group);
        }

        var canBeMember = !member.IsGroup || policy.NestedGroups;
        if (!group.IsGroup || !canBeMember)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                "To check a membership, name a member first, and then a group."
            );
        }

        var membersGroupsArePublic = policy.FlagsOf(memberEntry).AudienceOf(Right.ListMembers) == Audience.Anyone;
        var mayAsk =
            membersGroupsArePublic || Rights.OwnsOrIs(memberEntry) || Rights.Has(Right.ListMembers, groupEntry);
        if (!mayAsk)
        {
            return DeniedByPrivacyFlags(Right.ListMembers);
        }

        // Applications grant access by this answer, so it agrees with the CPS.
        if (UserStates.IsSuspended(memberEntry, policy))
        {
            return group == EntryId.AnyUser;
        }

        return Nesting.IsMember(cell, policy, member, group);
    }

    /// <summary>The entries after a serial, oldest first. As in OpenAFS, foreign users count as users.</summary>
    public Answer<IEnumerable<EntryDetails>> Entries(bool users, bool groups, int afterSerial)
    {
        if (AuditorsOnly("list all entries") is { } refusal)
        {
            return refusal;
        }

        var wanted = cell.EntriesAfter(afterSerial).Where(entry => entry.Id.IsGroup ? groups : users);
        return Answer.Of(wanted.Select(Details));
    }

    public Powers PowersOver(Entry group)
    {
        var mayAct = _id is not null && caller.Scope?.CheckTarget(group.Id, cell, policy) is null;
        var isEditable = mayAct && group.Link is null && !group.Id.IsImplicitGroup;
        var isUnlimited = mayAct && caller.Scope is null;
        var controls = isUnlimited && !group.Id.IsPermanent && Rights.Controls(group);
        var isStillInDirectory = group.Link is { Departed: null };
        return new Powers(
            Add: isEditable && Rights.Has(Right.Add, group),
            Remove: isEditable && Rights.Has(Right.Remove, group),
            SetFlags: isEditable && isUnlimited && Rights.MaySetFlags(group),
            Control: isEditable && controls,
            Delete: controls && !isStillInDirectory
        )
        {
            Describe = isEditable && Rights.Controls(group),
        };
    }

    /// <summary>Whether the caller may list and remove a group's members, or could if the directory did not decide them.</summary>
    public bool Manages(Entry group)
    {
        var rights = Rights;
        var hasSay = rights.Controls(group) || (group.Link is null && rights.Has(Right.Remove, group));
        return IsSignedIn && rights.IsInScope(group) && hasSay && rights.Has(Right.ListMembers, group);
    }

    public Refusal? AdministratorsOnly(string action) => AdministratorsOnlyToRead(action) ?? caller.Scope?.Refusal;

    public Refusal? AuditorsOnly(string action) => IsAuditor ? null : AdministratorsOnlyToRead(action);

    /// <summary>Whether the caller may know a user's entry in the directory, the user's state, and tokens.</summary>
    public bool MaySeeStateOf(EntryId user) => IsAuditor || (ReadsWholeCell && _id == user);

    /// <summary>Whether a user has no rights, and <see cref="IsMember"/> would show the caller that. It does not tell why.</summary>
    public bool SeesAsSuspended(EntryId user) =>
        IsSignedIn
        && cell.Find(user) is { } entry
        && UserStates.IsSuspended(entry, policy)
        && IsMember(user, EntryId.AuthUser).Refusal is null;

    private static Refusal DeniedByPrivacyFlags(Right right) =>
        Refusal.Denied(
            right switch
            {
                Right.Examine => "The entry's privacy flags do not let you examine it.",
                Right.ListOwned => "The entry's privacy flags do not let you list the groups that it owns.",
                _ => "The entry's privacy flags do not let you list its membership.",
            }
        );

    private Refusal? AdministratorsOnlyToRead(string action)
    {
        if (ReadsAsAdministrator)
        {
            return null;
        }

        return Refusal.Denied(
            caller.Scope is { IsLimitedToGroups: true }
                ? $"A token that is limited to some groups may not {action}."
                : $"Only administrators may {action}."
        );
    }

    private bool GoesBySuspendedName(Entry entry) => _isFileServer && UserStates.IsSuspended(entry, policy);

    private EntryName? NameOf(EntryId id)
    {
        if (cell.Find(id) is not { } entry)
        {
            return null;
        }

        return GoesBySuspendedName(entry) ? SuspendedName.Of(entry) : entry.Name;
    }

    private EntryDetails Details(Entry entry)
    {
        // A followed group's description comes from the directory, which may hide it from anonymous readers.
        var shown = entry.IsFollowedGroup && !IsSignedIn ? entry with { Description = null } : entry;
        return new EntryDetails(shown, policy.FlagsOf(entry), cell.MembershipOf(entry.Id).Count);
    }

    /// <summary>Refuses a caller who may do nothing but turn names into ids.</summary>
    private Refusal? CheckCaller()
    {
        if (_id is null)
        {
            return Rights.UnknownCaller;
        }

        if (_id == EntryId.Anonymous && policy.RestrictAnonymous)
        {
            return Refusal.Denied("This cell answers only callers who have signed in.");
        }

        return null;
    }

    private Answer<T> Read<T>(EntryId id, Right right, Func<Entry, T> read)
    {
        if (CheckCaller() is { } refusal)
        {
            return refusal;
        }

        if (cell.Find(id) is not { } entry)
        {
            return Refusal.NoEntry(id);
        }

        if (!Rights.Has(right, entry))
        {
            return DeniedByPrivacyFlags(right);
        }

        return Answer.Of(read(entry));
    }
}
