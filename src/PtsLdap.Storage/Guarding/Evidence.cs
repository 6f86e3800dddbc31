using PtsLdap.Protection.Recovery;

namespace PtsLdap.Storage.Guarding;

/// <summary>What is known of a cell as it was before it went back in time, from whatever remembers it.</summary>
internal sealed class Evidence
{
    private readonly Dictionary<(long Seq, DateTime Time), JournalRecord> _lostRows = [];

    public UsedIds Ids { get; } = new();

    /// <summary>The highest number that a row of the journal is known to have had.</summary>
    public long Version { get; private set; }

    public IEnumerable<JournalRecord> LostRows => _lostRows.Values.OrderBy(record => record.Seq);

    /// <summary>The lost rows, without those that an earlier restore had discarded already.</summary>
    /// <param name="lostAfter">
    /// The last row that the store has. If an earlier restore had discarded that too, the store is back in the history that was
    /// given up, and the rows which followed there count again.
    /// </param>
    public List<JournalRecord> RowsToReplay(long lostAfter)
    {
        // The newest comes first, because a restore that was itself discarded has discarded nothing.
        var inForce = new List<Rollback>();
        var rows = new List<JournalRecord>();
        foreach (var record in LostRows.Reverse())
        {
            if (inForce.Exists(rollback => rollback.Discards(record) && record.Seq > rollback.KeptThrough))
            {
                continue;
            }

            rows.Add(record);
            if (Rollback.Of(record) is { } rollback && rollback.KeptThrough >= lostAfter)
            {
                inForce.Add(rollback);
            }
        }

        rows.Reverse();
        return rows;
    }

    public void AddVersion(long version) => Version = Math.Max(Version, version);

    public void Add(SeenState seen)
    {
        AddVersion(seen.Version);
        Ids.AddCounters(seen.MaxIds, seen.LastSerial);
    }

    /// <param name="records">Oldest first.</param>
    /// <param name="knowsIds">Whether <see cref="Ids"/> already has a later state than these rows, which they must not override.</param>
    public void AddLostRows(IEnumerable<JournalRecord> records, bool knowsIds = false)
    {
        foreach (var record in records.Where(record => _lostRows.TryAdd((record.Seq, record.Time), record)))
        {
            AddVersion(record.Seq);
            if (!knowsIds && ChangeFormat.Read(record) is { } change)
            {
                Ids.Add(change);
            }
        }
    }

    /// <summary>How far the lost rows go on from a row of the journal without a gap.</summary>
    public long UnbrokenThrough(long lostAfter)
    {
        var reached = lostAfter;
        foreach (var record in LostRows.TakeWhile(record => record.Seq <= reached + 1))
        {
            reached = Math.Max(reached, record.Seq);
        }

        return reached;
    }

    /// <summary>The last row that is missing, or that has replaced the cell with one that the rows do not lead to; or null.</summary>
    public long? UnknownThrough(long lostAfter)
    {
        var reached = lostAfter;
        long? unknown = null;
        foreach (var record in LostRows.Where(record => record.Seq > lostAfter))
        {
            if (Rollback.IsOne(record.Event))
            {
                var keptThrough = Rollback.Of(record)?.KeptThrough;
                var goesBackToKnownRow =
                    record.Event != JournalEvent.Imported && keptThrough >= lostAfter && keptThrough <= reached;
                unknown = goesBackToKnownRow ? unknown : record.Seq;
            }
            else if (record.Seq > reached + 1)
            {
                unknown = record.Seq - 1;
            }

            reached = record.Seq;
        }

        return reached < Version ? Version : unknown;
    }

    public HashSet<string> RevokedTokenIds() =>
        [
            .. LostRows
                .Where(record => record.Event == JournalEvent.TokenRevoked)
                .Select(record => record.Before?.GetProperty("tokenId").GetString() ?? ""),
        ];
}
