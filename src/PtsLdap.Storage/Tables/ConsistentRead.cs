using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Tables;

/// <summary>A transaction in which a context reads the whole store as it is at one moment.</summary>
internal sealed class ConsistentRead : IDisposable
{
    private readonly IDisposable _transaction;

    private ConsistentRead(IDisposable transaction, CellRow cellRow)
    {
        _transaction = transaction;
        CellRow = cellRow;
    }

    public CellRow CellRow { get; }

    public static ConsistentRead Begin(CellContext context)
    {
        context.Database.OpenConnection();
        var transaction = context.BeginReadOnly();
        try
        {
            // The cell's row is read first. On an engine that locks, that keeps writers out. On the others, it fixes
            // the moment that the transaction sees.
            return new ConsistentRead(transaction, context.Cell.Single());
        }
        catch
        {
            transaction.Dispose();
            throw;
        }
    }

    public void Dispose() => _transaction.Dispose();
}
