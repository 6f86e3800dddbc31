namespace PtsLdap.Sync.Following;

/// <summary>Tells which AFS entries the directory lists as the members of a followed group.</summary>
/// <remarks>
/// An inner group is <i>expanded</i> if its members count as those of the groups that list it. A followed one is
/// expanded in a cell without nesting. Any other is expanded if Directory.Follow.Groups.IncludeInnerGroups is set.
/// </remarks>
internal sealed class DirectoryMembers
{
    private readonly bool _cellHasNesting;
    private readonly Dictionary<EntryId, LdapValue[]> _valuesByGroup = [];
    private readonly Dictionary<LdapValue, EntryId> _idsByValue = [];
    private readonly Dictionary<LdapValue, LdapValue[]> _expandedByDn = [];
    private readonly Dictionary<LdapValue, LdapValue[]> _expandedByAlias = [];

    public DirectoryMembers(Cell cell, Policy policy, DirectoryMirror mirror, FollowSettings settings)
    {
        _cellHasNesting = policy.NestedGroups;

        // Of several groups that follow the same one, the one with its name stands for it inside other groups.
        var linked = cell.Entries.Where(entry => entry.Link is not null);
        foreach (var entry in linked.OrderBy(entry => entry.Link is { KeepsName: true }))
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

        AddOtherSpellings(mirror);
        AddExpandedGroups(cell, mirror, settings);
    }

    /// <summary>The DNs and logins that a group lists, with those of its expanded inner groups.</summary>
    public LdapValue[] ValuesOf(EntryId group) => Expand(group, _expandedByDn.GetValueOrDefault);

    /// <summary>
    /// The same, and also through inner groups that are listed by a former DN. These only keep members.
    /// </summary>
    public LdapValue[] ValuesWithAliasesOf(EntryId group) =>
        Expand(group, value => _expandedByDn.GetValueOrDefault(value) ?? _expandedByAlias.GetValueOrDefault(value));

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

    /// <summary>Whether one of some values is a user's present DN or login.</summary>
    public bool IsUserAmong(Entry user, HashSet<LdapValue> values)
    {
        LdapValue[] own = [Dn.TryParse(user.Link?.Dn ?? "") ?? Dn.Root, AfsNames.LoginValue(user.Name.ToString())];
        return user.Id.IsUser
            && own.Any(value => values.Contains(value) && _idsByValue.GetValueOrDefault(value) == user.Id);
    }

    /// <summary>Whether a value names neither an active entry of the cell nor an expanded group.</summary>
    public bool PassesOver(LdapValue value) => !_idsByValue.ContainsKey(value) && !_expandedByDn.ContainsKey(value);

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

    /// <summary>
    /// The server has said which entry each of these DNs names, although we would take them for others.
    /// </summary>
    private void AddOtherSpellings(DirectoryMirror mirror)
    {
        foreach (var (dn, listed) in mirror.OtherMembers)
        {
            if (mirror.FindAny(listed.Uuid) is { } source && _idsByValue.TryGetValue(source.Dn, out var id))
            {
                _idsByValue.TryAdd(dn, id);
            }
        }
    }

    private void AddExpandedGroups(Cell cell, DirectoryMirror mirror, FollowSettings settings)
    {
        foreach (var (dn, id) in _idsByValue.Where(pair => pair.Value.IsGroup && !_cellHasNesting))
        {
            _expandedByDn[dn] = _valuesByGroup[id];
            foreach (var alias in cell.Find(id) is { } group ? Aliases.Of(group) : [])
            {
                _expandedByAlias[alias] = _valuesByGroup[id];
            }
        }

        if (settings.Groups is not { IncludeInnerGroups: true })
        {
            return;
        }

        // Such a group is in a conflict, or was unlinked. One that is also a person stands for the person.
        var onlyGroups = mirror.Groups.Values.Where(group => !mirror.People.ContainsKey(group.Uuid));
        foreach (var group in onlyGroups.Where(group => PassesOver(group.Dn)))
        {
            _expandedByDn[group.Dn] = group.Members;
        }

        var innerGroups = mirror.OtherMembers.Where(pair => pair.Value.Kind == ListedKind.Group);
        foreach (var (dn, listed) in innerGroups.Where(pair => PassesOver(pair.Key)))
        {
            _expandedByDn[dn] = listed.Members;
        }
    }

    /// <param name="membersOf">Gives null for a value that is not expanded.</param>
    private LdapValue[] Expand(EntryId group, Func<LdapValue, LdapValue[]?> membersOf)
    {
        var own = _valuesByGroup.GetValueOrDefault(group, []);
        if (_expandedByDn.Count == 0)
        {
            return own;
        }

        // Groups may contain each other, so each is expanded once.
        var values = own.ToList();
        var expanded = new HashSet<LdapValue>();
        for (var next = 0; next < values.Count; next++)
        {
            if (membersOf(values[next]) is { } members && expanded.Add(values[next]))
            {
                values.AddRange(members);
            }
        }

        return [.. values];
    }
}
