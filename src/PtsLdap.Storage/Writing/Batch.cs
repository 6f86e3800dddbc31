namespace PtsLdap.Storage;

/// <summary>What the requests that share one transaction have decided so far.</summary>
internal sealed class Batch(Snapshot start, DateTime time)
{
    private readonly List<Change> _changes = [];
    private readonly List<JournalRow> _rows = [];
    private readonly List<Action<CellContext>> _extras = [];

    public Cell Cell { get; private set; } = start.Cell;

    public DateTime Time => time;

    public Snapshot Result => new(Cell, start.Version + _rows.Count);

    public void Accept(Decision decision, Origin origin)
    {
        foreach (var change in decision.Changes)
            Note(ChangeFormat.Write(change, Cell, decision.After), origin);
        _changes.AddRange(decision.Changes);
        Cell = decision.After;
    }

    public void Note(Remark remark, Origin origin) => _rows.Add(remark.ToRow(start.Version + _rows.Count + 1, time, origin, origin.Caller.IdIn(Cell)));

    /// <summary>Adds a write to a table other than the cell's own.</summary>
    public void Alongside(Action<CellContext> write) => _extras.Add(write);

    /// <summary>False if another node wrote first: nothing is then written, and the requests must be decided again.</summary>
    public bool Commit(CellContext context)
    {
        using var transaction = context.Database.BeginTransaction();
        if (!context.Advance(start, Result))
            return false;

        context.Stage(start.Cell, Cell, _changes);
        context.Journal.AddRange(_rows);
        Save(context);
        foreach (var write in _extras)
        {
            write(context);
            Save(context);
        }

        transaction.Commit();
        return true;
    }

    private static void Save(CellContext context)
    {
        context.SaveChanges();
        context.ChangeTracker.Clear();
    }
}
