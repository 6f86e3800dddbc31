namespace PtsLdap.Protection.Recovery;

/// <summary>
/// Collects who had each id before a cell was replaced or went back in time. ACLs do not go back with the cell, so
/// these ids must never reach anyone else. What is added later overrides what was added earlier.
/// </summary>
public sealed class UsedIds
{
    // A realm has room for 32,767 users, so its counter can only take a small step.
    private const int ForeignMargin = 1_000;
    private const int HighestForeignCountToMove = 30_000;

    private readonly Dictionary<EntryId, Entry> _entries = [];
    private readonly Dictionary<EntryId, FormerHolder?> _retired = [];
    private readonly HashSet<EntryId> _createdIds = [];
    private MaxIds _maxIds;
    private int _lastSerial;

    public bool IsEmpty => _entries.Count == 0 && _retired.Count == 0 && _lastSerial == 0 && _maxIds == default;

    /// <summary>Adds a cell's entries and retired ids, but not its counters.</summary>
    public void Add(Cell cell)
    {
        foreach (var id in cell.Retired)
        {
            Retire(id, cell.FormerHolders.GetValueOrDefault(id));
        }

        foreach (var entry in cell.Entries)
        {
            _entries[entry.Id] = entry;
        }
    }

    public void Add(Change change)
    {
        switch (change)
        {
            case EntryCreated { Entry: var entry } created:
                _entries[entry.Id] = entry;
                _createdIds.Add(entry.Id);
                AddCounters(created.LeavesCounter ? _maxIds : _maxIds.Including(entry), entry.Serial);
                break;
            case EntryUpdated(var before, var after):
                if (before.Id != after.Id)
                {
                    Retire(before.Id, holder: null);
                }

                _entries[after.Id] = after;
                break;
            case EntryDeleted(var entry):
                Retire(entry.Id, FormerHolder.OfDeleted(entry));
                break;
            case IdsRetired(var ids):
                foreach (var id in ids)
                {
                    _retired.TryAdd(id, null);
                }

                break;

            case MaxIdsChanged(_, var after):
                AddCounters(after, lastSerial: 0);
                break;
        }
    }

    public void AddCounters(MaxIds maxIds, int lastSerial)
    {
        _maxIds = _maxIds.Including(maxIds);
        _lastSerial = Math.Max(_lastSerial, lastSerial);
    }

    /// <summary>Keeps the ids used in an earlier state of the same cell, such as a backup.</summary>
    public KeptIds KeepInEarlierState(Cell earlier, IdMargins margins)
    {
        var cell = WithCountersMoved(earlier, margins);
        cell = WithAbsentIdsRetired(cell, isAbsent: id => earlier.Find(id) is null, isUuidCertain: _ => true);
        var warnings = new List<string>();
        foreach (var entry in earlier.Entries)
        {
            if (_entries.GetValueOrDefault(entry.Id) is not { } later)
            {
                continue;
            }

            if (!IsSame(entry, later))
            {
                warnings.Add(
                    $"The id {entry.Id} belongs to {entry.Name} again, but {later.Name} had it in the meantime. "
                        + $"Check the ACLs: {entry.Name} has any rights that were meant for {later.Name}."
                );
            }
            else if (entry.Id.IsUser)
            {
                cell = Update(cell, entry.Id, user => WithLaterLink(user, later));
            }
        }

        var lastKnownSerial = _entries.Values.Select(entry => entry.Serial).Append(_lastSerial).Max();
        cell = LoginsThatChangedHands.TakeBack(cell, _entries, lastKnownSerial, warnings);
        return new KeptIds(cell, warnings);
    }

    /// <summary>Keeps the ids used in a cell with a history of its own, such as OpenAFS's after a rehearsal.</summary>
    public Cell KeepInOtherCell(Cell other)
    {
        // Up to its counters, the other cell may have given the same id to someone else.
        var counters = other.MaxIds;
        var cell = WithAbsentIdsRetired(
            WithCountersMoved(other, margins: default),
            isAbsent: id => !other.WasEverUsed(id),
            isUuidCertain: id => id.Value > counters.User || id.Value < counters.Group
        );
        var links = new ImportedLinks(_entries, other);
        foreach (var entry in other.Entries.Where(entry => entry.LinkOrMatch is null))
        {
            cell = Update(cell, entry.Id, links.CarryTo);
        }

        return cell;
    }

    private static int Plus(int counter, int margin) =>
        (int)Math.Clamp((long)counter + margin, -int.MaxValue, int.MaxValue);

    private static Cell Update(Cell cell, EntryId id, Func<Entry, Entry> edit)
    {
        var before = cell.Find(id)!;
        var after = edit(before);
        return after == before ? cell : cell.Apply(new EntryUpdated(before, after));
    }

    /// <summary>The sync must not link a user anew, trust a login, or revive a leaver, where it had learnt better.</summary>
    private static Entry WithLaterLink(Entry user, Entry later)
    {
        var hasLostRightsSince = UserStates.Of(later) != UserState.Active;
        if (user.LinkOrMatch is not { } link)
        {
            return user with { Link = later.Link, Match = later.Match };
        }

        if (later.LinkOrMatch is not { } laterLink || !hasLostRightsSince)
        {
            return user;
        }

        var withLaterState = link with
        {
            Contested = link.Contested || laterLink.Contested,
            Departed = laterLink.Departed ?? link.Departed,
            DepartureCause = laterLink.DepartureCause ?? link.DepartureCause,
        };
        return user.Link is null ? user with { Match = withLaterState } : user with { Link = withLaterState };
    }

    /// <summary>
    /// A node that has not noticed the loss gives out the same serials again, so the creations are compared.
    /// </summary>
    private bool IsSame(Entry entry, Entry later)
    {
        var wasRenamed = entry.Serial == later.Serial && !_createdIds.Contains(entry.Id);
        return entry.Name == later.Name || wasRenamed;
    }

    private void Retire(EntryId id, FormerHolder? holder)
    {
        _entries.Remove(id);
        _retired[id] = holder;
    }

    private Cell WithCountersMoved(Cell cell, IdMargins margins)
    {
        var highest = cell.MaxIds.Including(_maxIds);
        var maxIds = new MaxIds(Plus(highest.User, margins.Users), Plus(highest.Group, -margins.Groups));
        var moved = cell.WithCounters(maxIds, Plus(Math.Max(cell.LastSerial, _lastSerial), margins.Others));
        if (margins.Others == 0)
        {
            return moved;
        }

        var realmGroups = cell.Entries.Where(entry => entry.Id.IsGroup && entry.Name.IsForeign);
        foreach (var realm in realmGroups.Where(realm => realm.ForeignCount < HighestForeignCountToMove))
        {
            moved = Update(moved, realm.Id, group => group with { ForeignCount = group.ForeignCount + ForeignMargin });
        }

        return moved;
    }

    private Cell WithAbsentIdsRetired(Cell cell, Func<EntryId, bool> isAbsent, Func<EntryId, bool> isUuidCertain)
    {
        var absent = _retired.Where(retired => isAbsent(retired.Key)).ToDictionary();
        foreach (var entry in _entries.Values.Where(entry => isAbsent(entry.Id)))
        {
            absent[entry.Id] = new FormerHolder(entry.Name, entry.OwnUuid);
        }

        var holders = new Dictionary<EntryId, FormerHolder>();
        foreach (var (id, holder) in absent)
        {
            if (holder is not null)
            {
                holders[id] = isUuidCertain(id) ? holder : holder with { Uuid = null };
            }
        }

        return cell.WithRetired(absent.Keys).WithFormerHolders(holders);
    }
}
