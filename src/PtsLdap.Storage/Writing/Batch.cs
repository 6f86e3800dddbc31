using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

internal readonly record struct AcceptedDecision(Cell Before, Decision Decision, Origin Origin);

/// <summary>Adds what must be committed along with a batch's decisions, once all of them are made.</summary>
internal delegate void CommitStep(Batch batch, CellContext context);

/// <summary>
/// What the requests that share one transaction have decided so far.</summary>
internal sealed class Batch(Snapshot start, Policy policy, DateTimeOffset now)
{
    private readonly List<Change> _changes = [];
    private readonly List<JournalRow> _journalRows = [];
    private readonly List<Action<RowWriter>> _otherRows = [];
    private readonly List<Action<CellContext>> _otherWrites = [];
    private readonly long _stamp = NewStamp();

    public Snapshot Start => start;

    public Cell Cell { get; private set; } = start.Cell;

    public DateTime Time { get; } = Storable(now);

    /// <summary>Set if the tokens must be checked although no decision can have ended any.</summary>
    public Origin? ChecksTokens { get; set; }

    /// <summary>The tokens that this batch issues.</summary>
    public List<TokenRow> NewTokens { get; } = [];

    /// <summary>The decisions that have been accepted, in order.</summary>
    public List<AcceptedDecision> Decisions { get; } = [];

    public Policy Policy => policy;

    /// <inheritdoc cref="Snapshot.WentBack"/>
    public bool WentBack { get; set; } = start.WentBack;

    public IReadOnlyList<JournalRow> JournalRows => _journalRows;

    public bool HasRows => _journalRows.Count > 0;

    /// <summary>The snapshot that the store holds once this batch is committed.</summary>
    public Snapshot Result =>
        HasRows ? start with { Cell = Cell, Position = PositionOfRow(_journalRows.Count), WentBack = WentBack } : start;

    /// <summary>Whether the commit was sent. If it then failed, the batch may have been written all the same.</summary>
    public bool WasSent { get; set; }

    /// <summary>Whether <see cref="WriteTo"/> is all that the batch writes.</summary>
    public bool HasOnlyRows => _otherWrites.Count == 0;

    /// <summary>Makes the random number that tells one commit from every other.</summary>
    public static long NewStamp() => Random.Shared.NextInt64(1, long.MaxValue);

    /// <summary>Rounds a time down to whole microseconds, which every database engine can store.</summary>
    public static DateTime Storable(DateTimeOffset time) =>
        time.UtcDateTime.AddTicks(-(time.UtcTicks % TimeSpan.TicksPerMicrosecond));

    public void Accept(Decision decision, Origin origin)
    {
        foreach (var (step, change) in decision.Changes.Index())
        {
            Note(ChangeFormat.Write(change, Cell, decision.After, step), origin);
        }

        Decisions.Add(new AcceptedDecision(Cell, decision, origin));
        _changes.AddRange(decision.Changes);
        Cell = decision.After;
    }

    /// <summary>Removes the memberships that have reached their end.</summary>
    public void RemoveExpired()
    {
        if (Cell.Ends.Next <= Time)
        {
            Accept(Cell.ExpireAt(Time), Origin.Expiry);
        }
    }

    /// <summary>Adds a journal row.</summary>
    public void Note(AuditEvent auditEvent, Origin origin)
    {
        var position = PositionOfRow(_journalRows.Count + 1);
        var actor = origin.Caller.IdIn(Cell, policy);
        _journalRows.Add(auditEvent.ToRow(position, Time, origin, actor));
    }

    /// <summary>Adds rows of a table other than the cell's own.</summary>
    public void WriteRows(Action<RowWriter> write) => _otherRows.Add(write);

    /// <summary>Adds any other write. On a database server, the commit then takes several round trips.</summary>
    public void Alongside(Action<CellContext> write) => _otherWrites.Add(write);

    /// <returns>False if the writer has found that another node wrote first.</returns>
    public bool WriteTo(RowWriter rows)
    {
        if (!rows.Advance(start, Result))
        {
            return false;
        }

        rows.Write(start.Cell, Cell, _changes);
        rows.Insert(_journalRows);
        _otherRows.ForEach(write => write(rows));
        return true;
    }

    /// <summary>Writes statement by statement, in the context's transaction or else in a new one.</summary>
    /// <returns>
    /// False if another node wrote first. Nothing is then written, and the requests must be decided again.
    /// </returns>
    public bool TryCommit(CellContext context)
    {
        using var transaction = context.Database.CurrentTransaction ?? context.Database.BeginTransaction();
        if (!TryWrite(context))
        {
            return false;
        }

        WasSent = true;
        context.CommitDurably(transaction.Commit);
        return true;
    }

    /// <summary>Like <see cref="TryCommit"/>, and leaves the context's transaction open.</summary>
    public bool TryWrite(CellContext context)
    {
        if (!WriteTo(context.Rows))
        {
            return false;
        }

        _otherWrites.ForEach(write => write(context));
        return true;
    }

    /// <param name="number">The row's number in this batch, counted from 1.</param>
    private JournalPosition PositionOfRow(int number) => new(start.Version + number, _stamp);
}
