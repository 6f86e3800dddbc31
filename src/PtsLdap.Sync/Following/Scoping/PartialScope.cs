using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Scoping;

/// <summary>The entries that some changes can affect. Whatever is added brings with it those that depend on it.</summary>
/// <param name="start">The cell at the start of the run.</param>
internal sealed class PartialScope(Cell start, DirectoryMirror mirror, FollowSettings settings, bool hasNewIdCounter)
    : PlanScope
{
    private readonly HashSet<EntryId> _ids = [];
    private readonly HashSet<EntryName> _names = [];
    private readonly HashSet<string> _uuids = [];
    private readonly HashSet<MirroredEntry> _openedGroups = new(ReferenceEqualityComparer.Instance);

    public override bool HasNewIdCounter => hasNewIdCounter;

    /// <summary>Whether something was added whose effects cannot be traced.</summary>
    public bool NeedsWholePlan { get; private set; }

    public bool HasName(string name) => EntryName.TryParse(name) is { } parsed && _names.Contains(parsed);

    public override IEnumerable<Entry> EntriesIn(Cell cell)
    {
        var known = _ids.Select(cell.Find).OfType<Entry>().Where(entry => entry.Serial <= start.LastSerial);
        return known.OrderBy(entry => entry.Serial).Concat(cell.EntriesAfter(start.LastSerial));
    }

    public override IEnumerable<MirroredEntry> SourcesIn(DirectoryMirror mirror) => _uuids.SelectMany(SourcesWith);

    public override void WidenAfter(Cell now, IReadOnlySet<EntryId> returning)
    {
        var groups = EntriesIn(now).Where(entry => entry.Id.IsGroup).ToList();
        foreach (
            var group in groups.Where(group => group.Link != start.Find(group.Id)?.Link || returning.Contains(group.Id))
        )
        {
            AddWithMembers(group);
        }
    }

    public void Add(MirrorChange change)
    {
        var isAboutMembersOnly = change is { Before: { } before, After: { } after } && before.HasSameDetails(after);
        foreach (var entry in change.Entries)
        {
            Add(entry);
            if (!isAboutMembersOnly && entry.IsGroup)
            {
                AddMembersOf(entry);
            }
        }

        foreach (var value in isAboutMembersOnly ? change.LostMembers.Concat(change.GainedMembers) : [])
        {
            AddNamedBy(value);
        }

        // Those who were kept because the group was unreadable are listed nowhere.
        if (change.Before is { } earlier && (earlier.MayHaveOtherMembers || earlier.HasUnknownType))
        {
            NeedsWholePlan = true;
        }
    }

    public void Add(Change change)
    {
        if (change is MembershipChange membership)
        {
            Add(membership.Member.Id);
        }

        // The status lists the groups that a departed user owns.
        foreach (var entry in change.Entries)
        {
            Add(entry);
            Add(entry.Owner);
        }

        var hasOtherLink = change is not EntryUpdated updated || updated.Before.Link != updated.After.Link;
        foreach (var group in change.Entries.Where(entry => entry.IsFollowedGroup && hasOtherLink))
        {
            AddWithMembers(group);
        }
    }

    public void Add(EntryId id)
    {
        if (!_ids.Contains(id) && start.Find(id) is { } entry)
        {
            Add(entry);
        }
    }

    /// <summary>Adds whoever has or wants a name, and its Kerberos instances.</summary>
    public void Add(EntryName name)
    {
        if (!_names.Add(name))
        {
            return;
        }

        Add(start.Find(name)?.Id ?? EntryId.None);
        foreach (var holder in mirror.HoldersOf(name))
        {
            Add(holder);
        }

        foreach (var instance in start.InstancesOf(name))
        {
            Add(instance);
        }
    }

    /// <param name="source">It may be an earlier form of an entry.</param>
    public void Add(MirroredEntry source)
    {
        AddUuid(source.Uuid);
        AddNamesOf(source);
    }

    public void AddUuid(string? uuid)
    {
        if (uuid is null || !_uuids.Add(uuid))
        {
            return;
        }

        foreach (var source in SourcesWith(uuid))
        {
            AddNamesOf(source);
        }

        foreach (var id in start.TiedTo(uuid))
        {
            Add(id);
        }
    }

    /// <summary>Adds a group with those who are in it, and those who should be.</summary>
    public void AddWithMembers(Entry group)
    {
        Add(group);
        foreach (var member in start.MembersOf(group.Id))
        {
            Add(member);
        }

        if (group.Link is { } link && mirror.Find(EntryKind.Group, link.Uuid) is { } source)
        {
            AddMembersOf(source);
        }
    }

    private void Add(Entry entry)
    {
        _ids.Add(entry.Id);
        Add(entry.Name);
        AddUuid(entry.LinkOrMatch?.Uuid);
        AddUuid(entry.LinkOrMatch?.ReloadedUuid);
    }

    private IEnumerable<MirroredEntry> SourcesWith(string uuid) =>
        new[] { mirror.Find(EntryKind.User, uuid), mirror.Find(EntryKind.Group, uuid) }.OfType<MirroredEntry>();

    private void AddNamesOf(MirroredEntry source)
    {
        foreach (var name in AfsNames.AllOf(source, settings))
        {
            Add(name);
        }
    }

    private void AddNamedBy(LdapValue value)
    {
        foreach (var member in mirror.NamedBy(value))
        {
            Add(member);
            AddMembersOf(member);
        }
    }

    /// <summary>This does not call itself, because groups may be nested to any depth.</summary>
    private void AddMembersOf(MirroredEntry group)
    {
        var waiting = new Queue<MirroredEntry>([group]);
        while (waiting.TryDequeue(out var next))
        {
            var members = next.IsGroup && _openedGroups.Add(next) ? next.Members.SelectMany(mirror.NamedBy) : [];
            foreach (var member in members)
            {
                Add(member);
                waiting.Enqueue(member);
            }
        }
    }
}
