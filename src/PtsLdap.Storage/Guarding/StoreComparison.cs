using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>How a store stands to what a node has seen of it.</summary>
internal enum StoreState
{
    InOrder,
    WentBack,
    Empty,
    OtherCell,
}

/// <summary>Compares a store with what a node has seen. It changes nothing.</summary>
internal static class StoreComparison
{
    private const string WaysOn =
        "Check the Store settings, or restore a backup with 'ptsldap import'. "
        + "If this is the right store, stop the server and run 'ptsldap recovery accept-store'.";

    public static StoreState Of(CellContext context, SeenState seen, NodeFiles files)
    {
        var stored = context.ReadCellRow();
        if (stored.Version == 0)
        {
            return StoreState.Empty;
        }

        var bothHaveIds = stored.CellId is not null && seen.CellId is not null;
        if (bothHaveIds && stored.CellId != seen.CellId)
        {
            return StoreState.OtherCell;
        }

        if (seen.IsInJournal(context) || IsAccountedFor(context, seen))
        {
            return StoreState.InOrder;
        }

        // A store of format 1 has no id, so a row in common must show that it is the same cell.
        var isSameCell = bothHaveIds || AuditComparison.Of(context, files.AuditFolder).SharesRow;
        return isSameCell ? StoreState.WentBack : StoreState.OtherCell;
    }

    /// <summary>Says what was found, and how to go on.</summary>
    public static string Describe(StoreState state, SeenState seen) =>
        state switch
        {
            StoreState.Empty =>
                $"The store is empty, but this node has served a cell, up to row {seen.Version}. {WaysOn}",
            StoreState.OtherCell => $"The store holds another cell than the one that this node has served. {WaysOn}",
            _ => $"The store has gone back in time: it lacks row {seen.Version}, which this node has seen. "
                + "Start the server, which retires the lost ids, and see 'ptsldap recovery status'.",
        };

    /// <summary>Whether the row that was seen has been pruned, or was discarded by someone who knew of it.</summary>
    private static bool IsAccountedFor(CellContext context, SeenState seen)
    {
        var oldest = new JournalCursor(context).FirstFrom(0);
        var wasPruned = oldest?.Seq > seen.Version && !Rollback.IsOne(oldest.Event);
        return wasPruned
            || Rollback
                .ReadAll(context, after: seen.Version)
                .Exists(rollback => rollback.Details.KnownThrough >= seen.Version);
    }
}
