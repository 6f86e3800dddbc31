namespace PtsLdap.Protection;

/// <summary>An entry as <c>pts examine</c> shows it.</summary>
public sealed record EntryDetails(Entry Entry, PrivacyFlags Flags, int MembershipCount);

/// <summary>A cell as one caller may see it. Every read of every front door comes through here.</summary>
public sealed class CellView(Cell cell, Policy policy, Caller caller)
{
    private readonly EntryId? _id = caller.IdIn(cell);

    public EntryId? CallerId => _id;

    public bool IsAdministrator => _id is not null && Rights.IsAdministrator;

    private Rights Rights => new(cell, policy, _id.GetValueOrDefault());

    private Refusal? Barred =>
        _id is null ? Rights.Unknown
        : _id == EntryId.Anonymous && policy.RestrictAnonymous ? Refusal.Denied("This cell answers only callers who have signed in.")
        : null;

    /// <summary>Open to everyone, as in OpenAFS: aklog needs it before its user has an entry.</summary>
    public EntryId? IdOf(EntryName name, LocalRealms realms) => cell.Find(realms.Shorten(name))?.Id;

    /// <summary>Turns ids into names. Names are not private: they stand on ACLs.</summary>
    public Answer<Func<EntryId, EntryName?>> Names() => Barred ?? Answer.Of((EntryId id) => cell.Find(id)?.Name);

    public Answer<MaxIds> MaxIds() => Barred ?? Answer.Of(cell.MaxIds);

    public Answer<EntryDetails> Examine(EntryId id) => Read(id, Right.Examine, Details);

    /// <summary>The members of a group, or the groups of a user.</summary>
    public Answer<IdSet> Membership(EntryId id) => Read(id, Right.ListMembers, _ => cell.MembershipOf(id));

    /// <summary>The groups that hold an entry directly.</summary>
    public Answer<IdSet> Groups(EntryId id) => Read(id, Right.ListMembers, _ => cell.GroupsOf(id));

    /// <summary>The groups that an entry owns; the orphans for <see cref="EntryId.None"/>.</summary>
    public Answer<IdSet> Owned(EntryId id) =>
        id != EntryId.None ? Read(id, Right.ListOwned, _ => cell.OwnedBy(id))
        : AdministratorsOnly("list orphans") ?? Answer.Of(cell.OwnedBy(id));

    public Answer<IdSet> CpsOf(EntryId id) => Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry)));

    public Answer<IdSet> CpsOf(EntryId id, uint host) =>
        Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry).Concat(Cps.OfHost(cell, host))));

    public Answer<IdSet> CpsOfHost(uint host) => Barred ?? Answer.Of(IdSet.Of(Cps.OfHost(cell, host)));

    public Answer<bool> IsMember(EntryId member, EntryId group)
    {
        if (Barred is { } barred)
            return barred;
        if (cell.Find(member) is not { } inner)
            return Refusal.NoEntry(member);
        if (cell.Find(group) is not { } outer)
            return Refusal.NoEntry(group);
        if (!group.IsGroup || (member.IsGroup && !policy.NestedGroups))
            return new Refusal(RefusalCode.BadArgument, "Membership is asked of a member and a group.");

        var memberIsOpen = policy.FlagsOf(inner).AudienceOf(Right.ListMembers) == Audience.Anyone || Rights.OwnsOrIs(inner);
        return memberIsOpen || Rights.Has(Right.ListMembers, outer) ? Nesting.IsMember(cell, policy, member, group) : Private(Right.ListMembers);
    }

    /// <summary>The entries after a serial, oldest first. As in OpenAFS, foreign users count as users.</summary>
    public Answer<IEnumerable<EntryDetails>> Entries(bool users, bool groups, int afterSerial) =>
        AdministratorsOnly("list all entries")
        ?? Answer.Of(cell.EntriesAfter(afterSerial).Where(entry => entry.Id.IsGroup ? groups : users).Select(Details));

    public Refusal? AdministratorsOnly(string action) => IsAdministrator ? null : Refusal.Denied($"Only administrators may {action}.");

    private static Refusal Private(Right right) => Refusal.Denied(right switch
    {
        Right.Examine => "The entry's privacy flags do not let you examine it.",
        Right.ListOwned => "The entry's privacy flags do not let you list the groups that it owns.",
        _ => "The entry's privacy flags do not let you list its membership.",
    });

    private EntryDetails Details(Entry entry) => new(entry, policy.FlagsOf(entry), cell.MembershipOf(entry.Id).Count);

    private Answer<T> Read<T>(EntryId id, Right right, Func<Entry, T> read) =>
        Barred is { } barred ? barred
        : cell.Find(id) is not { } entry ? Refusal.NoEntry(id)
        : Rights.Has(right, entry) ? Answer.Of(read(entry))
        : Private(right);
}
