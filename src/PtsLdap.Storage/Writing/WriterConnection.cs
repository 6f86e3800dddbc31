using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

/// <summary>The writer's connection, whose loss is its sign of a failover. Only the writer's thread uses it.</summary>
internal sealed class WriterConnection(Database database, Replica replica)
{
    // This is three of the polls by which another node notices that the store has gone back.
    private static readonly TimeSpan PauseAfterReconnecting = TimeSpan.FromSeconds(1.5);

    private CellContext? _context;

    public bool IsOpen => _context is not null;

    /// <summary>Null on SQLite.</summary>
    public ServerCommitter? Committer { get; private set; }

    /// <summary>Only an open connection tells the first change whether the database has failed over since the start.</summary>
    public void TryOpenAtStart()
    {
        try
        {
            Open();
        }
        catch (Exception fault) when (fault is StoreException || StoreException.IsFault(fault))
        {
            // The first change tries again, and reports it.
            Close();
        }
    }

    /// <summary>
    /// A lost connection may mean a failover to a standby that lacks the last commits. Only the node that made those
    /// may know of them, and it must retire their ids before this one allocates any. So a new connection may wait.
    /// </summary>
    public CellContext ForNextBatch()
    {
        if (_context is not null)
        {
            Committer?.RequireSameServer();
            return _context;
        }

        var context = Open();
        if (database.IsShared && context.Nodes.Count() > 1)
        {
            database.Time.Sleep(PauseAfterReconnecting);
        }

        return context;
    }

    public void Close()
    {
        _context?.DisposeQuietly();
        _context = null;
    }

    private CellContext Open()
    {
        _context = database.OpenLasting();
        (_context as SqliteContext)?.EnlargeCache();
        Committer = _context is ServerContext server ? new ServerCommitter(server, replica, database.Time) : null;
        return _context;
    }
}
