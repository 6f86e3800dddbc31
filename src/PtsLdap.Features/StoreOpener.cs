using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features;

/// <summary>The only way to open a store for changes, so that every commit also ends the tokens that it must.</summary>
public static class StoreOpener
{
    /// <summary>Brings the schema up to date and loads the cell.</summary>
    /// <param name="node">This server's name among those that share the database. Null for a command that works beside the servers.</param>
    /// <param name="files">If they are given, the store is compared with what the node has seen of it.</param>
    /// <exception cref="StoreException">The database cannot be used, or is not the one that the node has served.</exception>
    public static CellStore Open(
        Database database,
        Policy policy,
        string? node,
        TimeProvider time,
        ILogger log,
        NodeFiles? files = null
    )
    {
        var fileLock = node is null ? null : database.Claim();
        try
        {
            return new CellStore(database, fileLock, policy, node ?? "", files, TokenSweep.Run, time, log);
        }
        catch
        {
            fileLock?.Dispose();
            throw;
        }
    }
}
