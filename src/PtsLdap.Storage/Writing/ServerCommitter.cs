using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

/// <summary>
/// Commits batches to a database server, on one connection. A node that writes alone needs one round trip for each.
/// </summary>
/// <remarks>
/// A node that has lost a race could lose every later one too, if it is further from the database. So it takes turns:
/// it locks the cell's row before it decides, and the database serves those who wait for a lock in order.
/// </remarks>
internal sealed class ServerCommitter(ServerContext context, Replica replica, TimeProvider time)
{
    // A node that is further behind catches up without holding the lock.
    private const int MaxRowsUnderLock = 10_000;

    // No script has room for more. To find that out by writing it would double the work of a large commit.
    private const int MaxRowsInScript = 130;

    private static readonly TimeSpan TurnsLastFor = TimeSpan.FromSeconds(1);

    private readonly string? _serverBehindPooler = context.ReadServerBehindPooler();
    private long? _lastContention;

    public bool HoldsLock => context.Database.CurrentTransaction is not null;

    /// <summary>A pooler keeps its clients' connections through a failover, so none of them would notice it.</summary>
    /// <exception cref="StoreException">Another server answers now.</exception>
    public void RequireSameServer()
    {
        if (context.ReadServerBehindPooler() != _serverBehindPooler)
        {
            throw new StoreException("The server behind the pooler has changed.");
        }
    }

    /// <summary>Call this before deciding a batch.</summary>
    public void TakeTurnIfContended()
    {
        if (_lastContention is not { } last || time.GetElapsedTime(last) > TurnsLastFor)
        {
            return;
        }

        while (!TryLockAndCatchUp())
        {
            context.Database.RollbackTransaction();
            replica.CatchUp(context);
        }
    }

    /// <returns>The read leases that there were just after the commit, or null if another node wrote first.</returns>
    public List<ReadLeaseRow>? TryCommit(Batch batch)
    {
        using var script = new CommitScript(context);
        var fitsScript =
            batch.HasOnlyRows
            && batch.JournalRows.Count <= MaxRowsInScript
            && batch.WriteTo(script)
            && !script.IsTooLong;
        var leases = fitsScript ? Run(script, batch) : CommitStepByStep(batch);
        if (leases is null)
        {
            batch.WasSent = false;
            _lastContention = time.GetTimestamp();
        }

        return leases;
    }

    private static List<ReadLeaseRow> ReadLeases(DbDataReader reader)
    {
        var leases = new List<ReadLeaseRow>();
        while (reader.Read())
        {
            leases.Add(new ReadLeaseRow(reader.GetInt64(0), reader.GetInt64(1)));
        }

        return leases;
    }

    private List<ReadLeaseRow>? Run(CommitScript script, Batch batch)
    {
        if (HoldsLock && !context.CanCommitByText)
        {
            return RunAndThenCommit(script, batch);
        }

        List<ReadLeaseRow>? leases = null;
        batch.WasSent = true;
        context.CommitDurably(() =>
        {
            using var reader = Execute(script, batch);
            var hasWritten = reader.Read();
            reader.NextResult();
            leases = hasWritten ? ReadLeases(reader) : null;
            reader.Close();
        });
        context.Database.CurrentTransaction?.Dispose();
        return leases;
    }

    private List<ReadLeaseRow>? RunAndThenCommit(CommitScript script, Batch batch)
    {
        using (var reader = script.Execute(before: "", after: ""))
        {
            if (!reader.Read())
            {
                return null;
            }
        }

        batch.WasSent = true;
        context.CommitDurably(context.Database.CommitTransaction);
        return [.. context.ReadLeases];
    }

    private DbDataReader Execute(CommitScript script, Batch batch)
    {
        try
        {
            return script.Execute(
                before: HoldsLock ? "" : context.BeginSql,
                after: $"COMMIT;\n{SelectAll<ReadLeaseRow>()};"
            );
        }
        catch (Exception fault) when (context.IsRejection(fault))
        {
            // The first result comes before the commit, so that has not been reached.
            batch.WasSent = false;
            throw;
        }
    }

    private List<ReadLeaseRow>? CommitStepByStep(Batch batch)
    {
        if (!HoldsLock)
        {
            context.Database.BeginTransaction(IsolationLevel.ReadCommitted);
            if (context.IdleLimitSql.Length > 0)
            {
                context.Ask(context.IdleLimitSql);
            }
        }

        return batch.TryCommit(context) ? [.. context.ReadLeases] : null;
    }

    /// <summary>In one round trip, this locks the cell's row, and reads it and the rows that the node lacks.</summary>
    /// <returns>False if those rows do not bring the node up to date.</returns>
    private bool TryLockAndCatchUp()
    {
        var known = replica.Current;
        var beat = context.Quote(nameof(CellRow.Beat));
        var seq = context.Quote(nameof(JournalRow.Seq));
        context.Database.BeginTransaction(IsolationLevel.ReadCommitted);
        using var command = context.CreateCommand(
            $"{context.IdleLimitSql}UPDATE {context.Quote(context.TableOf<CellRow>().Name)} SET {beat} = {beat};\n"
                + $"{SelectAll<CellRow>()};\n"
                + $"{SelectAll<JournalRow>()} WHERE {seq} >= @first AND {seq} <= @last ORDER BY {seq};"
        );
        var seqColumn = context.TableOf<JournalRow>()[nameof(JournalRow.Seq)];
        command.Parameters.Add(seqColumn.CreateParameter(command, "@first", known.Version));
        command.Parameters.Add(seqColumn.CreateParameter(command, "@last", known.Version + MaxRowsUnderLock));

        using var reader = command.ExecuteReader();
        var stored = context.TableOf<CellRow>().ReadRows<CellRow>(reader).Single();
        var rows = context.TableOf<JournalRow>().ReadRows<JournalRow>(reader);
        if (stored.Position != known.Position)
        {
            _lastContention = time.GetTimestamp();
        }

        return replica.TryCatchUp(stored, rows);
    }

    private string SelectAll<T>()
    {
        var table = context.TableOf<T>();
        return $"SELECT {context.ColumnsOf(table)} FROM {context.Quote(table.Name)}";
    }
}
