namespace PtsLdap.Storage.Nodes;

/// <summary>
/// Leaves out of a cell the memberships that have reached their end. So no answer has one, though its removal is not
/// yet committed, or cannot be while the database is away.
/// </summary>
internal sealed class ExpiredView(TimeProvider time)
{
    private readonly Lock _computing = new();
    private Cell? _committed;
    private Cell? _withoutExpired;

    public Cell Of(Cell committed)
    {
        if (committed.Ends.Next is not { } next)
        {
            return committed;
        }

        var now = time.GetUtcNow().UtcDateTime;
        if (now < next)
        {
            return committed;
        }

        lock (_computing)
        {
            // The work goes on from the last result, since the database may be away for many reads.
            var start = ReferenceEquals(committed, _committed) ? _withoutExpired! : committed;
            _withoutExpired = start.ExpireAt(now).After;
            _committed = committed;
            return _withoutExpired;
        }
    }
}
