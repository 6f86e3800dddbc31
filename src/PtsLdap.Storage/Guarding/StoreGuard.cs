using System.Collections.Concurrent;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// Stands between a node and each load of the cell. It remembers what the node has seen, records it if the store has
/// gone back in time, and refuses a store that is empty or another cell's.
/// </summary>
/// <param name="audited">How far the node's audit log has come.</param>
internal sealed partial class StoreGuard(
    Database database,
    NodeFiles files,
    Func<long> audited,
    LostRemovals removals,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    // This limits the memory while the audit log cannot be written.
    private const int MaxRecentRows = 50_000;

    // These stay after they are audited, so that flushing seldom has to ask the database.
    private const int MinRecentRows = 2_000;
    private const int CellIdDigits = 32;

    private readonly SeenFileWriter _seenFile = new(files.SeenFile);
    private readonly ConcurrentQueue<JournalRow> _recentRows = new();
    private volatile bool _refusesStore;
    public FaultLog Faults { get; } =
        new(
            log,
            $"{files.SeenFile} cannot be written, so this node may not notice a restore.",
            $"{files.SeenFile} is written again."
        );

    /// <summary>Whether the latest check has found a store that must not be served.</summary>
    public bool RefusesStore
    {
        get => _refusesStore;
        set => _refusesStore = value;
    }

    /// <exception cref="StoreException">The store is empty or another cell's, or cannot be used.</exception>
    public Snapshot LoadAtStart()
    {
        var snapshot = database.Load();
        var seen = files.LastSeen();

        // File servers wait for the start, so the usual case asks the database nothing more.
        var isAsSeen = seen is null || seen == SeenState.Of(snapshot);
        if (!isAsSeen && Check(seen!, cellInMemory: null))
        {
            snapshot = database.Load();
        }

        if (snapshot.CellId is null)
        {
            snapshot = snapshot with { CellId = GiveCellId(seen?.CellId) };
        }

        Remember(snapshot);
        return WarnIfWentBack(snapshot);
    }

    /// <summary>Loads the cell when the journal does not lead on from what the node has in memory.</summary>
    /// <inheritdoc cref="LoadAtStart"/>
    public Snapshot Reload(Snapshot known)
    {
        if (known.Version > 0)
        {
            Check(SeenState.Of(known), known.Cell);
        }

        return WarnIfWentBack(database.Load());
    }

    /// <summary>Only one thread at a time may call this.</summary>
    public void Remember(Snapshot snapshot)
    {
        try
        {
            _seenFile.Write(SeenState.Of(snapshot));
            Faults.Clear();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            Faults.Note(fault);
        }
    }

    /// <summary>Keeps a committed row until the audit log has it, because the store may lose it before that.</summary>
    public void Remember(JournalRow row)
    {
        _recentRows.Enqueue(row);
        var keptFrom = Math.Min(audited(), row.Seq - MinRecentRows);
        while (_recentRows.TryPeek(out var oldest) && (oldest.Seq < keptFrom || _recentRows.Count > MaxRecentRows))
        {
            _recentRows.TryDequeue(out _);
        }
    }

    /// <summary>The kept rows that follow a row without a gap.</summary>
    public IEnumerable<JournalRow> RecentRowsAfter(long seq) =>
        _recentRows
            .Where(row => row.Seq > seq)
            .DistinctBy(row => row.Seq)
            .OrderBy(row => row.Seq)
            .TakeWhile((row, index) => row.Seq == seq + index + 1);

    public void Dispose() => _seenFile.Dispose();

    public Snapshot WarnIfWentBack(Snapshot snapshot)
    {
        if (snapshot.WentBack)
        {
            LogWentBack(log);
        }

        return snapshot;
    }

    /// <returns>Whether the store had gone back, so that it must be loaded again.</returns>
    private bool Check(SeenState seen, Cell? cellInMemory)
    {
        var state = database.Read(context => StoreComparison.Of(context, seen, files), longTimeout: true);
        _refusesStore = state is StoreState.Empty or StoreState.OtherCell;
        if (_refusesStore)
        {
            throw new StoreException(StoreComparison.Describe(state, seen));
        }

        if (state == StoreState.WentBack)
        {
            database.Run(context => RecordLoss(context, seen, cellInMemory), longTimeout: true);
        }

        return state == StoreState.WentBack;
    }

    private void RecordLoss(CellContext context, SeenState seen, Cell? cellInMemory)
    {
        // The rows in memory are taken before the files are read, so that none slips from one to the other unseen.
        // Older ones may be from before a restore, of which only the audit log tells.
        var auditedSeq = audited();
        var unaudited = _recentRows.Where(row => row.Seq >= auditedSeq);
        var recentRows = unaudited.Select(Journal.ToRecord).OrderBy(record => record.Seq).ToList();
        NoticedLoss.Record(context, seen, files, recentRows, cellInMemory, removals, time);
    }

    /// <summary>Of nodes that start together, the first one's id stands.</summary>
    private string? GiveCellId(string? known)
    {
        var cellId = known ?? RandomNumberGenerator.GetHexString(CellIdDigits, lowercase: true);
        return database.Read(context =>
        {
            context
                .Cell.Where(row => row.CellId == null)
                .ExecuteUpdate(update => update.SetProperty(row => row.CellId, cellId));
            return context.Cell.Single().CellId;
        });
    }

    [LoggerMessage(
        140,
        LogLevel.Warning,
        "The store has gone back in time, and changes were lost. " + "See 'ptsldap recovery status'."
    )]
    private static partial void LogWentBack(ILogger log);
}
