namespace PtsLdap.Storage;

/// <summary>An entry's membership at some time. The names are today's where the entries still exist.</summary>
public sealed record PastMembership(Party Entry, IReadOnlyList<Party> Membership);

/// <summary>Answers from the journal what the cell no longer knows. For administrators only.</summary>
public sealed class Past(CellStore store)
{
    private static readonly JournalEvent[] Births =
    [
        JournalEvent.UserCreated,
        JournalEvent.GroupCreated,
        JournalEvent.GroupRestored,
        JournalEvent.IdChanged,
    ];
    private static readonly JournalEvent[] Deaths = [JournalEvent.UserDeleted, JournalEvent.GroupDeleted];

    /// <param name="entry">An id, or a name that an entry has or had when it was deleted.</param>
    public Answer<PastMembership> MembershipAt(Party entry, DateTime time, Caller caller)
    {
        var now = store.Current;
        if (store.ViewFor(caller).AdministratorsOnly("look into the past") is { } denied)
        {
            return denied;
        }

        var forgotten = store.Journal.Search(new JournalQuery(0, 1)) is [{ Seq: > 1 } oldest] ? oldest : null;
        if ((LastImport(since: time) ?? forgotten) is { } start && start.Time > time)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                FormattableString.Invariant(
                    $"The journal tells the cell's past only from {start.Time:yyyy-MM-dd'T'HH:mm:ss}Z on."
                )
            );
        }

        var deleted = Deletions(entry).Select(row => row.Entry).OfType<Party>();
        return
            (
                entry.Id is { } id && now.Cell.Find(new EntryId(id)) is { } live
                    ? deleted.Prepend(Party.Of(live.Ref))
                    : deleted
            )
                .Select(candidate => Rewind(candidate, now, time))
                .FirstOrDefault(past => past is not null)
                is { } found
            ? found
            : new Refusal(RefusalCode.NoEntry, "No user or group of this name or id existed at that time.");
    }

    /// <param name="group">The id or the last name of a deleted group. Of several with that name, the one deleted last.</param>
    /// <param name="name">Another name for it, if its own has been taken.</param>
    public async Task<Answer<Decision>> RestoreAsync(Party group, EntryName? name, Origin origin)
    {
        var command = store.ViewFor(origin.Caller).AdministratorsOnly("restore a group") ?? CommandFor(group, name);
        return command.IsRefused(out var refusal)
            ? await store.RefuseAsync(nameof(RestoreGroup), refusal, origin).ConfigureAwait(false)
            : await store.ExecuteAsync(command.Value, origin).ConfigureAwait(false);
    }

    private Answer<RestoreGroup> CommandFor(Party group, EntryName? name)
    {
        if (
            Deletions(group).FirstOrDefault(row => row.Event == JournalEvent.GroupDeleted) is not { } deletion
            || LastImport(since: deletion.Time) is not null
        )
        {
            return new Refusal(RefusalCode.NoEntry, "The journal holds no deletion of a group with this name or id.");
        }

        // The rows of the same command stand just before it. An earlier removal is not among them, even if it shared the commit.
        var (entry, steps, lastSerial) = ChangeFormat.ReadDeletion(deletion);
        var rows = store.Journal.Search(
            new JournalQuery(deletion.Seq - steps - 1, int.MaxValue, Through: deletion.Seq - 1)
        );
        var members = rows.Where(row => row.Event == JournalEvent.MemberRemoved && row.Entry?.Id == entry.Id.Value)
            .Select(row => new EntryId(row.Other?.Id ?? 0));
        return new RestoreGroup(entry with { Name = name?.ToLower() ?? entry.Name }, [.. members], lastSerial);
    }

    /// <summary>An import cuts the cell off from the journal before it. Restoring a backup, which brings its own journal, does not.</summary>
    private JournalRecord? LastImport(DateTime since) =>
        store.Journal.Search(
            new JournalQuery(0, 1, Since: since) { Events = [JournalEvent.Imported], NewestFirst = true }
        )
            is [var import]
            ? import
            : null;

    /// <summary>Newest first, and looked for only if they are wanted: it takes a pass over the journal.</summary>
    private IEnumerable<JournalRecord> Deletions(Party entry)
    {
        foreach (
            var row in store.Journal.Search(new JournalQuery(0, 100, entry) { Events = Deaths, NewestFirst = true })
        )
        {
            yield return row;
        }
    }

    /// <summary>Null if the entry did not exist then.</summary>
    private PastMembership? Rewind(Party entry, Snapshot now, DateTime time)
    {
        var id = new EntryId(entry.Id ?? 0);
        var since = new JournalQuery(
            0,
            int.MaxValue,
            Since: time.AddTicks(TimeSpan.TicksPerMicrosecond),
            Through: now.Version
        )
        {
            NewestFirst = true,
        };
        var (members, existed) = (
            now.Cell.MembershipOf(id).ToDictionary(member => member.Value, member => Party.Of(now.Cell, member)),
            now.Cell.Find(id) is not null
        );
        foreach (
            var row in store.Journal.Search(
                id.IsGroup ? since with { Subject = id } : since with { Entry = new Party(id.Value, null) }
            )
        )
        {
            if (
                row.Event is JournalEvent.MemberAdded or JournalEvent.MemberRemoved
                && (id.IsGroup ? row.Other : row.Entry) is { Id: { } other } party
            )
            {
                _ = row.Event == JournalEvent.MemberAdded ? members.Remove(other) : members.TryAdd(other, party);
            }
            else if (row.Entry?.Id == id.Value)
            {
                existed = Deaths.Contains(row.Event) || (existed && !Births.Contains(row.Event));
            }
        }

        return existed ? new PastMembership(entry, [.. members.Values.OrderBy(member => member.Id)]) : null;
    }
}
