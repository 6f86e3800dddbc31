using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Recovery;

/// <summary>Compares a store with a node's files, without a server.</summary>
public sealed class NodeRecovery(Database database, NodeFiles files, TimeProvider time)
{
    /// <summary>Says that the store is the one that the node has served, and has lost nothing unnoticed.</summary>
    /// <exception cref="StoreException">It is not so. The message says what to do.</exception>
    public string Check()
    {
        var seen = files.LastSeen();
        if (seen is not null && !database.Exists)
        {
            throw new StoreException(StoreComparison.Describe(StoreState.Empty, seen));
        }

        if (!database.IsUpToDate)
        {
            return "it is checked when the server starts";
        }

        var state = seen is null ? StoreState.InOrder : Compare(seen);
        if (state != StoreState.InOrder)
        {
            throw new StoreException(StoreComparison.Describe(state, seen!));
        }

        if (database.Read(context => context.ReadCellRow()).WentBack)
        {
            throw new StoreException(
                "The store has gone back in time, and no administrator has acknowledged that. "
                    + "See 'ptsldap recovery status'."
            );
        }

        return seen is null ? "this node has seen no change yet" : "the store has all that this node has seen";
    }

    /// <summary>
    /// Lets the node serve a store that is empty or another cell's. No server may be using the files.
    /// </summary>
    /// <returns>What was done.</returns>
    public string AcceptStore()
    {
        const string NothingToDo = "The store is the one that this node has served, so there is nothing to accept.";
        if (files.LastSeen() is not { } seen)
        {
            return NothingToDo;
        }

        database.Prepare();
        return Compare(seen) switch
        {
            StoreState.Empty => GoOnWithEmptyStore(seen),
            StoreState.OtherCell => ForgetCell(),
            _ => NothingToDo,
        };
    }

    private StoreState Compare(SeenState seen) =>
        database.Read(context => StoreComparison.Of(context, seen, files), longTimeout: true);

    private string GoOnWithEmptyStore(SeenState seen)
    {
        database.Run(
            context =>
                NoticedLoss.Record(context, seen, files, recentRows: [], cellInMemory: null, removals: null, time),
            longTimeout: true
        );
        return "The node will serve the empty store. The ids that it has seen stay used, "
            + "and 'ptsldap recovery replay' can make the changes in its audit log again.";
    }

    private string ForgetCell()
    {
        var archive = FormattableString.Invariant($"{files.AuditFolder}-until-{time.GetUtcNow():yyyyMMdd'T'HHmmss}");
        var hasAuditLog = Directory.Exists(files.AuditFolder);
        if (hasAuditLog)
        {
            Directory.Move(files.AuditFolder, archive);
        }

        File.Delete(files.SeenFile);
        var done = "The node will serve the other cell, whose store is unchanged.";
        return hasAuditLog ? $"{done} The old audit log is now in {archive}." : done;
    }
}
