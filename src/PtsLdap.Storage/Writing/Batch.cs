namespace PtsLdap.Storage;

/// <summary>What the requests that share one transaction have decided so far.</summary>
internal sealed class Batch(Snapshot start, DateTimeOffset now)
{
    private readonly List<Change> _changes = [];
    private readonly List<JournalRow> _rows = [];
    private readonly List<Action<CellContext>> _extras = [];
    private readonly long _stamp = NewStamp();

    public Snapshot Start => start;

    public Cell Cell { get; private set; } = start.Cell;

    public DateTime Time { get; } = Storable(now);

    public bool HasRows => _rows.Count > 0;

    public Snapshot Result =>
        HasRows ? start with { Cell = Cell, Mark = new Mark(start.Version + _rows.Count, _stamp) } : start;

    /// <summary>Whether the commit was sent. If it then failed, the batch may have been written all the same.</summary>
    public bool WasSent { get; private set; }

    public static long NewStamp() => Random.Shared.NextInt64(1, long.MaxValue);

    /// <summary>In whole microseconds, which every engine keeps.</summary>
    public static DateTime Storable(DateTimeOffset time) =>
        time.UtcDateTime.AddTicks(-(time.UtcTicks % TimeSpan.TicksPerMicrosecond));

    public void Accept(Decision decision, Origin origin)
    {
        foreach (var (step, change) in decision.Changes.Index())
        {
            Note(ChangeFormat.Write(change, Cell, decision.After, step), origin);
        }

        _changes.AddRange(decision.Changes);
        Cell = decision.After;
    }

    public void Note(Remark remark, Origin origin) =>
        _rows.Add(
            remark.ToRow(new Mark(start.Version + _rows.Count + 1, _stamp), Time, origin, origin.Caller.IdIn(Cell))
        );

    /// <summary>Adds a write to a table other than the cell's own.</summary>
    public void Alongside(Action<CellContext> write) => _extras.Add(write);

    /// <summary>False if another node wrote first: nothing is then written, and the requests must be decided again.</summary>
    public bool Commit(CellContext context)
    {
        using var transaction = context.Database.BeginTransaction();
        if (!context.Rows.Advance(start, Result))
        {
            return false;
        }

        context.Rows.Write(start.Cell, Cell, _changes);
        context.Rows.Insert(_rows);
        _extras.ForEach(write => write(context));
        WasSent = true;
        transaction.Commit();
        return true;
    }
}
