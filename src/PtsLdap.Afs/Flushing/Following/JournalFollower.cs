using PtsLdap.Afs.Flushing.Calling;
using PtsLdap.Protection.Revocation;

namespace PtsLdap.Afs.Flushing.Following;

/// <summary>Turns the journal's changes into flushes, and queues them for each file server.</summary>
internal sealed partial class JournalFollower(
    StoreReader store,
    Journal journal,
    Subscription subscription,
    TimeProvider time,
    ILogger log
)
{
    // Beyond this many rows, it is cheaper to flush everyone than to read them.
    private const int MaxRowsRead = 500_000;

    // Changes gather during this pause, so that a busy cell is not read again after every commit.
    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan IdleCheckInterval = TimeSpan.FromMilliseconds(500);

    // An end is committed well within this time, if the store takes changes.
    private static readonly TimeSpan OverdueAfter = TimeSpan.FromSeconds(1);

    private volatile ImmutableSortedSet<string> _wideNetworks = [];
    private volatile string? _fault;
    private Cell? _previousCell;
    private OverdueEnds? _overdue;

    /// <summary>The wildcard entries whose changes could not be flushed.</summary>
    public IReadOnlyCollection<string> WideNetworks => _wideNetworks;

    /// <summary>Why the journal could not be read at the last attempt; null if it could.</summary>
    public string? Fault => _fault;

    /// <summary>Ends only by cancellation.</summary>
    public async Task RunAsync(Func<IReadOnlyList<FileServerFlusher>> currentServers, CancellationToken stopping)
    {
        while (true)
        {
            // A file server asks at once when it is flushed, and it may ask any node.
            var snapshot = store.CurrentOnEveryNode();
            var servers = currentServers();
            QueueChanges(snapshot, servers);
            QueueOverdue(snapshot, servers);
            await Task.Delay(_fault is null ? PauseBetweenRounds : IdleCheckInterval, time, stopping);
            await subscription.WaitForRowsAsync(IdleCheckInterval, stopping);
        }
    }

    private void QueueChanges(Snapshot snapshot, IReadOnlyList<FileServerFlusher> servers)
    {
        if (store.IsAway)
        {
            return;
        }

        try
        {
            // A server that has much to catch up on comes last, and keeps no other waiting.
            var byPosition = servers
                .GroupBy(server => server.Queue.Reached)
                .OrderByDescending(same => same.Key.Version);
            foreach (var same in byPosition.Where(same => same.Key != snapshot.Position))
            {
                Queue(FindStale(same.Key, snapshot), same, same.Key, snapshot.Position);
            }

            subscription.Reached = snapshot.Version;
            _previousCell = snapshot.Cell;
            _fault = null;
        }
        catch (StoreException fault)
        {
            _fault = fault.Message;
        }
    }

    private Dictionary<string, StaleCps> FindStale(JournalPosition from, Snapshot snapshot)
    {
        if (from != JournalPlaces.Unknown && ReadChanges(from, snapshot.Position) is { } changes)
        {
            return StaleAfter(changes, snapshot.Cell);
        }

        LogFlushingEveryone(log, from.Version);
        return new() { [""] = StaleCps.Everyone(snapshot.Cell, _previousCell, store.Policy) };
    }

    private List<(string Actor, Change Change)>? ReadChanges(JournalPosition from, JournalPosition to) =>
        store.RecentChanges(from, to) ?? journal.ChangesWithActors(from, to, MaxRowsRead);

    /// <summary>An end counts as caused by the group's owner, who could otherwise delay everyone's ends with their own.</summary>
    private Dictionary<string, StaleCps> StaleAfter(IEnumerable<(string Actor, Change Change)> changes, Cell cell)
    {
        var byCause = changes.ToLookup(
            made =>
                made.Change is MemberRemoved { HasExpired: true } end
                    ? $"{made.Actor} {cell.Find(end.Group.Id)?.Owner}"
                    : made.Actor,
            made => made.Change
        );
        return StaleCps.After(byCause, cell, store.Policy);
    }

    /// <summary>While the store takes no changes, a membership that expires gets no row. No node answers with it, though.</summary>
    private void QueueOverdue(Snapshot snapshot, IReadOnlyList<FileServerFlusher> servers)
    {
        // A server that has just been found has had none of them.
        var goesOn = _overdue?.Position == snapshot.Position && _overdue.Servers.SequenceEqual(servers);
        var cell = goesOn ? _overdue!.WithoutEnded : snapshot.Cell;
        var expiry = cell.ExpireAt(time.GetUtcNow().UtcDateTime - OverdueAfter);
        _overdue = new OverdueEnds(snapshot.Position, servers, expiry.After);
        if (expiry.Changes.Count > 0)
        {
            var stale = StaleAfter(expiry.Changes.Select(change => (Caller.Expiry.Name, change)), expiry.After);
            Queue(stale, servers, snapshot.Position, snapshot.Position);
        }
    }

    private void Queue(
        Dictionary<string, StaleCps> stale,
        IEnumerable<FileServerFlusher> servers,
        JournalPosition from,
        JournalPosition to
    )
    {
        foreach (var server in servers)
        {
            server.Queue.Add(stale, from, to);
            server.WakeUp();
        }

        foreach (
            var network in stale
                .Values.SelectMany(ofCause => ofCause.WideNetworks)
                .Select(name => $"{name}")
                .Except(_wideNetworks)
        )
        {
            LogWideNetwork(log, network);
            _wideNetworks = _wideNetworks.Add(network);
        }
    }

    [LoggerMessage(
        412,
        LogLevel.Information,
        "Every user is flushed, because the journal does not tell what has changed since row {Row}. "
            + "That follows an import, a restore, a long gap or a change of the Cell settings."
    )]
    private static partial void LogFlushingEveryone(ILogger log, long row);

    [LoggerMessage(
        413,
        LogLevel.Warning,
        "The entry {Network} covers too many machines to flush. "
            + "File servers may keep their old groups for two hours or more."
    )]
    private static partial void LogWideNetwork(ILogger log, string network);

    /// <summary>How far the ends of one snapshot have been queued, and for which servers.</summary>
    private sealed record OverdueEnds(
        JournalPosition Position,
        IReadOnlyList<FileServerFlusher> Servers,
        Cell WithoutEnded
    );
}
