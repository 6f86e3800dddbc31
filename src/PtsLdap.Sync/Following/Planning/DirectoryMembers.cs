namespace PtsLdap.Sync.Following;

/// <summary>Tells which AFS entries the directory lists as the members of a followed group.</summary>
internal sealed class DirectoryMembers
{
    private readonly bool _cellHasNesting;
    private readonly Dictionary<EntryId, LdapValue[]> _valuesByGroup = [];
    private readonly Dictionary<LdapValue, EntryId> _idsByValue = [];

    public DirectoryMembers(Cell cell, Policy policy, DirectoryMirror mirror)
    {
        _cellHasNesting = policy.NestedGroups;
        foreach (var entry in cell.Entries)
        {
            if (entry.Link is not { } link || UserStates.Of(link) != UserState.Active)
            {
                continue;
            }

            if (mirror.Find(entry.Kind(), link.Uuid) is { IsWanted: true } source)
            {
                Add(entry, source);
            }
        }
    }

    /// <summary>
    /// The DNs and logins that a group lists. In a cell without nesting, those of its inner groups too.
    /// </summary>
    public LdapValue[] ValuesOf(EntryId group)
    {
        if (_cellHasNesting)
        {
            return OwnValuesOf(group);
        }

        var innerGroups = Nesting.Reach([group], int.MaxValue, InnerGroupsOf);
        return [.. innerGroups.Append(group).SelectMany(OwnValuesOf)];
    }

    /// <summary>The entries that a group's values name. A value that names nothing followed is passed over.</summary>
    public HashSet<EntryId> MembersNamedBy(LdapValue[] values, EntryId group)
    {
        var members = new HashSet<EntryId>();
        foreach (var value in values)
        {
            if (_idsByValue.TryGetValue(value, out var id) && id != group && (id.IsUser || _cellHasNesting))
            {
                members.Add(id);
            }
        }

        return members;
    }

    private void Add(Entry entry, MirroredEntry source)
    {
        if (entry.Id.IsGroup)
        {
            // The DN of an entry that is both a person and a group names the person.
            _idsByValue.TryAdd(source.Dn, entry.Id);
            _valuesByGroup[entry.Id] = source.Members;
            return;
        }

        _idsByValue[source.Dn] = entry.Id;

        // A login counts only for the user who has it as an AFS name, since anyone might write it into a second entry.
        if (source.HasLogin(entry.Name))
        {
            _idsByValue[AfsNames.LoginValue(entry.Name.ToString())] = entry.Id;
        }
    }

    private LdapValue[] OwnValuesOf(EntryId group) => _valuesByGroup.GetValueOrDefault(group, []);

    private IEnumerable<EntryId> InnerGroupsOf(EntryId group) =>
        OwnValuesOf(group).Select(_idsByValue.GetValueOrDefault).Where(id => id.IsGroup);
}
