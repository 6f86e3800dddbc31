namespace PtsLdap.Protection;

/// <summary>An entry as <c>pts examine</c> shows it.</summary>
public sealed record EntryDetails(Entry Entry, PrivacyFlags Flags, int MembershipCount);

/// <summary>What a caller may do to a group, for a page to offer. The commands decide for themselves.</summary>
public sealed record Powers(bool Add, bool Remove, bool SetFlags, bool Control, bool Delete);

/// <summary>A cell as one caller may see it. Every read of every front door comes through here.</summary>
public sealed class CellView(Cell cell, Policy policy, Caller caller)
{
    private readonly EntryId? _id = caller.IdIn(cell);

    public EntryId? CallerId => _id;

    public bool IsAdministrator => _id is not null && Rights.IsAdministrator;

    private Rights Rights => new(cell, policy, _id.GetValueOrDefault());

    private Refusal? Barred =>
        _id is null ? Rights.Unknown
        : _id == EntryId.Anonymous && policy.RestrictAnonymous
            ? Refusal.Denied("This cell answers only callers who have signed in.")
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
        id != EntryId.None
            ? Read(id, Right.ListOwned, _ => cell.OwnedBy(id))
            : AdministratorsOnly("list orphans") ?? Answer.Of(cell.OwnedBy(id));

    public Answer<IdSet> CpsOf(EntryId id) =>
        Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry)));

    public Answer<IdSet> CpsOf(EntryId id, uint host) =>
        Read(id, Right.ListMembers, entry => IdSet.Of(Cps.Of(cell, policy, entry).Concat(Cps.OfHost(cell, host))));

    public Answer<IdSet> CpsOfHost(uint host) => Barred ?? Answer.Of(IdSet.Of(Cps.OfHost(cell, host)));

    public Answer<bool> IsMember(EntryId member, EntryId group)
    {
        if (Barred is { } barred)
        {
            return barred;
        }

        if (cell.Find(member) is not { } inner)
        {
            return Refusal.NoEntry(member);
        }

        if (cell.Find(group) is not { } outer)
        {
            return Refusal.NoEntry(group);
        }

        if (!group.IsGroup || (member.IsGroup && !policy.NestedGroups))
        {
            return new Refusal(RefusalCode.BadArgument, "Membership is asked of a member and a group.");
        }

        var memberIsOpen =
            policy.FlagsOf(inner).AudienceOf(Right.ListMembers) == Audience.Anyone || Rights.OwnsOrIs(inner);
        return memberIsOpen || Rights.Has(Right.ListMembers, outer)
            ? Nesting.IsMember(cell, policy, member, group)
            : Private(Right.ListMembers);
    }

    /// <summary>The entries after a serial, oldest first. As in OpenAFS, foreign users count as users.</summary>
    public Answer<IEnumerable<EntryDetails>> Entries(bool users, bool groups, int afterSerial) =>
        AdministratorsOnly("list all entries")
        ?? Answer.Of(cell.EntriesAfter(afterSerial).Where(entry => entry.Id.IsGroup ? groups : users).Select(Details));

    /// <summary>
    /// The entries that the caller may examine, and whose name holds a text or whose id it is; an exact match first.
    /// Any user could find the same by trying ids with pts. Callers who have not signed in must know the whole name.
    /// </summary>
    public IEnumerable<EntryDetails> Search(string text)
    {
        if (EntryName.TryParse(text)?.ToLower() is not { } part)
        {
            return [];
        }

        Entry?[] exact =
        [
            cell.Find(part),
            int.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out var id)
                ? cell.Find(new EntryId(id))
                : null,
        ];
        var near =
            _id == EntryId.Anonymous || _id is null
                ? []
                : cell.Entries.Where(entry => entry.Name.Bytes.IndexOf(part.Bytes) >= 0);
        return exact
            .OfType<Entry>()
            .Concat(near)
            .DistinctBy(entry => entry.Id)
            .Select(entry => Examine(entry.Id))
            .Where(seen => seen.Refusal is null)
            .Select(seen => seen.Value);
    }

    /// <summary>For each group that holds a user only through others, the shortest chain, as far as the caller may list each link of it.</summary>
    public IEnumerable<EntryId[]> NestedPaths(EntryId user)
    {
        var (seen, paths) = (
            new HashSet<EntryId>(),
            new Queue<EntryId[]>([
                [],
            ])
        );
        while (paths.TryDequeue(out var path) && path.Length < policy.CpsReach)
        {
            foreach (
                var group in Groups(path is [.., var last] ? last : user) is { Refusal: null } groups
                    ? groups.Value.Where(seen.Add)
                    : []
            )
            {
                paths.Enqueue([.. path, group]);
                if (path.Length > 0)
                {
                    yield return [.. path, group];
                }
            }
        }
    }

    public Powers PowersOver(Entry group)
    {
        var free = _id is not null && group is { Link: null, Id.IsImplicitGroup: false };
        var controls = _id is not null && !group.Id.IsPermanent && Rights.Controls(group);
        return new Powers(
            Add: free && Rights.Has(Right.Add, group),
            Remove: free && Rights.Has(Right.Remove, group),
            SetFlags: free && Rights.MaySetFlags(group),
            Control: free && controls,
            Delete: controls && group.Link is not { Departed: null }
        );
    }

    public Refusal? AdministratorsOnly(string action) =>
        IsAdministrator ? null : Refusal.Denied($"Only administrators may {action}.");

    private static Refusal Private(Right right) =>
        Refusal.Denied(
            right switch
            {
                Right.Examine => "The entry's privacy flags do not let you examine it.",
                Right.ListOwned => "The entry's privacy flags do not let you list the groups that it owns.",
                _ => "The entry's privacy flags do not let you list its membership.",
            }
        );

    private EntryDetails Details(Entry entry) => new(entry, policy.FlagsOf(entry), cell.MembershipOf(entry.Id).Count);

    private Answer<T> Read<T>(EntryId id, Right right, Func<Entry, T> read) =>
        Barred is { } barred ? barred
        : cell.Find(id) is not { } entry ? Refusal.NoEntry(id)
        : Rights.Has(right, entry) ? Answer.Of(read(entry))
        : Private(right);
}
