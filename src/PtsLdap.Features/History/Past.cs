using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.History;

/// <summary>
/// The history of the cell, as the journal records it: earlier memberships, and deleted groups that can be restored.
/// Only administrators may use it.
/// </summary>
public sealed class Past(StoreReader store, StoreWriter writer, Journal journal, TimeProvider clock)
{
    private const int MaxDeletionsRead = 100;

    // The caller's clock may be a little ahead.
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMinutes(1);

    private static readonly JournalEvent[] RollbackEvents = [JournalEvent.BackupRestored, JournalEvent.StoreWentBack];
    private static readonly JournalEvent[] DeletionEvents = [JournalEvent.UserDeleted, JournalEvent.GroupDeleted];

    /// <param name="entry">An id, or a name that an entry has or had when it was deleted.</param>
    public Answer<PastMembership> MembershipAt(NamedId entry, DateTime time, Caller caller)
    {
        var current = store.Current;
        if (store.ViewFor(caller).AuditorsOnly("look into the past") is { } denied)
        {
            return denied;
        }

        if ((CheckIsPast(time) ?? CheckJournalReachesBackTo(time) ?? CheckWasNotLost(time)) is { } unknown)
        {
            return unknown;
        }

        foreach (var candidate in FindCandidates(entry, current.Cell))
        {
            if (Rewind(candidate, current, time) is { } membership)
            {
                return membership;
            }
        }

        return new Refusal(RefusalCode.NoEntry, "No user or group of this name or id existed at that time.");
    }

    /// <param name="group">
    /// The id or the last name of a deleted group. If several had that name, the one deleted last is restored.
    /// </param>
    /// <param name="name">Another name for the group, if its own has been taken.</param>
    /// <param name="row">The row of the journal that has the deletion, if it is not to be the last one.</param>
    public async Task<Answer<Decision>> RestoreAsync(NamedId group, EntryName? name, Origin origin, long? row = null)
    {
        var command = BuildRestoreCommand(group, name, row, origin.Caller);
        if (command.IsRefused(out var refusal))
        {
            return await writer.RefuseAsync(nameof(RestoreGroup), refusal, origin);
        }

        return await writer.ExecuteAsync(command.Value, origin);
    }

    private static void UndoMembershipChange(
        JournalRecord row,
        EntryId id,
        DateTime time,
        Dictionary<int, NamedId> membership
    )
    {
        var counterpart = id.IsGroup ? row.Other : row.Entry;
        if (counterpart?.Id is not { } counterpartId)
        {
            return;
        }

        // A membership ends at its time, though the row that removes it may be written later.
        var hadExpired = ChangeFormat.Read(row) is MemberRemoved removal && removal.Until <= time;
        if (row.Event == JournalEvent.MemberAdded || hadExpired)
        {
            membership.Remove(counterpartId);
        }
        else
        {
            membership.TryAdd(counterpartId, counterpart);
        }
    }

    /// <summary>Whether an entry had its id just before an event that is about that entry.</summary>
    private static bool ExistedBefore(JournalEvent journalEvent, bool existedAfter) =>
        journalEvent switch
        {
            JournalEvent.UserDeleted or JournalEvent.GroupDeleted => true,
            JournalEvent.UserCreated or JournalEvent.GroupCreated or JournalEvent.GroupRestored => false,
            JournalEvent.IdChanged => false,
            _ => existedAfter,
        };

    private Answer<RestoreGroup> BuildRestoreCommand(NamedId group, EntryName? newName, long? seq, Caller caller)
    {
        if (store.ViewFor(caller).AdministratorsOnly("restore a group") is { } denied)
        {
            return denied;
        }

        var deletions = new JournalQuery(After: seq - 1 ?? 0, Limit: 1, group, Through: seq ?? long.MaxValue)
        {
            Events = [JournalEvent.GroupDeleted],
            NewestFirst = true,
        };
        if (journal.Search(deletions) is not [var deletion] || WasImportedAfter(deletion))
        {
            var place = seq is null ? "The journal" : $"Row {seq} of the journal";
            return new Refusal(RefusalCode.NoEntry, $"{place} holds no deletion of a group with this name or id.");
        }

        // The other rows of the deleting command come just before the deletion. A removal by an earlier command is not
        // among them, even if it was in the same commit.
        var deleted = ChangeFormat.ReadDeletedGroup(deletion);
        var firstSeq = deletion.Seq - deleted.PrecedingRows;
        var rowsOfCommand = new JournalQuery(After: firstSeq - 1, Limit: int.MaxValue, Through: deletion.Seq - 1);
        var changes = journal.Search(rowsOfCommand).Select(ChangeFormat.Read).ToList();
        var id = deleted.Group.Id;
        var removals = changes.OfType<MemberRemoved>().Where(removal => removal.Group.Id == id).ToList();
        var fromOuterGroups = changes.OfType<MemberRemoved>().Where(removal => removal.Member.Id == id);
        var orphaned = changes
            .OfType<EntryUpdated>()
            .Where(update => update.Before.Owner == id && update.After.Owner == EntryId.None);
        var restored = deleted.Group with { Name = newName?.ToLower() ?? deleted.Group.Name };
        return new RestoreGroup(restored, removals.ConvertAll(removal => removal.Member.Id), deleted.LastSerial)
        {
            Ends = removals.ToDictionary(removal => removal.Member.Id, removal => removal.Until),
            OuterGroups = fromOuterGroups.ToDictionary(removal => removal.Group.Id, removal => removal.Until),
            Owned = [.. orphaned.Select(update => update.After.Id)],
        };
    }

    private bool WasImportedAfter(JournalRecord row) =>
        journal.Search(new JournalQuery(row.Seq, Limit: 1) { Events = [JournalEvent.Imported] }).Count > 0;

    private Refusal? CheckIsPast(DateTime time) =>
        time > clock.GetUtcNow() + ClockTolerance
            ? new Refusal(RefusalCode.BadArgument, "That time has not come yet.")
            : null;

    /// <summary>Refuses a time between the last row that a rollback has kept and the rollback itself.</summary>
    private Refusal? CheckWasNotLost(DateTime time)
    {
        var query = new JournalQuery(After: 0, Journal.PageSize, Since: time) { Events = RollbackEvents };
        var rollbacks = journal.SearchAll(query).Select(Rollback.Of).OfType<Rollback>();
        foreach (var rollback in rollbacks.Where(rollback => !rollback.LostNothing && rollback.Record.Time > time))
        {
            var through = rollback.LostAfter > 0 ? rollback.LostAfter : rollback.Record.Seq - 1;
            var lastKept = new JournalQuery(After: 0, Limit: 1, Through: through) { NewestFirst = true };
            var keptUntil = journal.Search(lastKept).SingleOrDefault()?.Time ?? DateTime.MinValue;
            if (time > keptUntil)
            {
                var reason =
                    $"The store went back in time at {TimeText.Show(rollback.Record.Time)}, "
                    + "and lost the changes around the time that you asked for.";
                return new Refusal(RefusalCode.BadArgument, reason);
            }
        }

        return null;
    }

    /// <summary>Refuses a time that lies before an import, or among the rows that have been pruned.</summary>
    private Refusal? CheckJournalReachesBackTo(DateTime time)
    {
        var oldest = journal.Oldest();
        var firstAfterPruning = oldest is { Seq: > 1 } ? oldest : null;
        var start = FindLastImport(since: time) ?? firstAfterPruning;
        if (start is null || start.Time <= time)
        {
            return null;
        }

        var reason = $"The journal has the cell's history only from {TimeText.Show(start.Time)} on. Give a later time.";
        return new Refusal(RefusalCode.BadArgument, reason);
    }

    /// <summary>
    /// The rows before an import describe another cell. That is not so for a restored backup, which brings its own
    /// journal.
    /// </summary>
    private JournalRecord? FindLastImport(DateTime since)
    {
        var query = new JournalQuery(After: 0, Limit: 1, Since: since)
        {
            Events = [JournalEvent.Imported],
            NewestFirst = true,
        };
        return journal.Search(query).SingleOrDefault();
    }

    /// <summary>
    /// The entries that an id or a name may mean: first the one that exists, then the deleted ones. Finding those takes
    /// a pass over the journal, so it is done only if the caller reads that far.
    /// </summary>
    private IEnumerable<NamedId> FindCandidates(NamedId entry, Cell cell)
    {
        var existing = entry.Id is null ? null : cell.Find(new EntryId(entry.Id.Value));
        if (existing is not null)
        {
            yield return NamedId.Of(existing.Ref);
        }

        foreach (var deletion in FindDeletions(entry))
        {
            if (deletion.Entry is not null)
            {
                yield return deletion.Entry;
            }
        }
    }

    private IReadOnlyList<JournalRecord> FindDeletions(NamedId entry)
    {
        var query = new JournalQuery(After: 0, MaxDeletionsRead, entry) { Events = DeletionEvents, NewestFirst = true };
        return journal.Search(query);
    }

    /// <summary>
    /// Starts from the current membership, and undoes each change back to a time. Null if the entry did not exist then.
    /// </summary>
    private PastMembership? Rewind(NamedId entry, Snapshot current, DateTime time)
    {
        var id = new EntryId(entry.Id ?? 0);
        var cell = current.Cell.ExpireAt(time).After;
        var membership = cell.MembershipOf(id).ToDictionary(other => other.Value, other => NamedId.Of(cell, other));
        var existed = cell.Find(id) is not null;
        foreach (var row in FindRowsToUndo(id, time, current.Version))
        {
            if (row.Event is JournalEvent.MemberAdded or JournalEvent.MemberRemoved)
            {
                UndoMembershipChange(row, id, time, membership);
            }
            else if (row.Entry?.Id == id.Value)
            {
                existed = ExistedBefore(row.Event, existedAfter: existed);
            }
        }

        if (!existed)
        {
            return null;
        }

        return new PastMembership(entry, [.. membership.Values.OrderBy(namedId => namedId.Id)]);
    }

    /// <summary>The rows about an entry that are later than a time, newest first.</summary>
    private IEnumerable<JournalRecord> FindRowsToUndo(EntryId id, DateTime time, long currentVersion)
    {
        var justAfter = time.AddTicks(TimeSpan.TicksPerMicrosecond);
        var laterRows = new JournalQuery(After: 0, Journal.PageSize, Since: justAfter, Through: currentVersion)
        {
            NewestFirst = true,
        };

        // A membership row has the group as its entry, and the member as its other entry.
        if (id.IsGroup)
        {
            return journal.SearchAll(laterRows with { Subject = id });
        }

        return journal.SearchAll(laterRows with { Entry = new NamedId(id.Value, Name: null) });
    }
}
