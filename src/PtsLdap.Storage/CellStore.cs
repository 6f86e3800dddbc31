using PtsLdap.Storage.Copying;
using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage;

/// <summary>Opens the parts of the store, and closes them. Only the code that puts a program together names this class.</summary>
public sealed class CellStore : IDisposable
{
    private readonly StoreGuard? _guard;
    private readonly WriterThread _writerThread;
    private readonly Watcher _watcher;
    private readonly LocalCopyWriter? _copyWriter;
    private readonly FileStream? _fileLock;

    /// <param name="fileLock">It is released when the store is closed.</param>
    internal CellStore(
        Database database,
        FileStream? fileLock,
        Policy policy,
        string node,
        NodeFiles? files,
        CommitStep lastStep,
        TimeProvider time,
        ILogger log
    )
    {
        _fileLock = fileLock;

        _guard = files is null
            ? null
            : new StoreGuard(
                database,
                files,
                () => Subscriptions?.Audited ?? 0,
                new LostRemovals(policy, lastStep),
                time,
                log
            );

        // SQLite is never away, and its own file is as quick to read.
        var keepsCopy = files is not null && database.IsShared;
        var copy = keepsCopy ? LocalCopy.TryRead(files!, time) : null;
        var start = copy is null ? Load(database, files) : _guard!.WarnIfWentBack(copy.Snapshot);
        var replica = new Replica(start, database, _guard, log);
        Subscriptions = new Subscriptions(replica, time);
        _watcher = new Watcher(database, replica, _guard, copy?.Age, time, log);
        if (copy is not null)
        {
            AwaitFirstPoll();
        }

        _copyWriter = keepsCopy ? new LocalCopyWriter(files!, replica, _watcher, time, log) : null;
        _writerThread = new WriterThread(database, replica, _watcher, policy, lastStep, time, log);
        Database = database;
        Time = time;
        Reader = new StoreReader(replica, _watcher, _writerThread, policy, time);
        Writer = new StoreWriter(_writerThread, Reader, database.IsShared ? node : null, time, log);
        Cluster = new Cluster(node, Reader, Writer, Subscriptions, database, time);

        FaultLog?[] fileFaults = [_guard?.Faults, _copyWriter?.Faults];
        Health = new StoreHealth(Reader, new KeyValueStore(database, Writer), [.. fileFaults.OfType<FaultLog>()], time);
    }

    public Database Database { get; }

    public TimeProvider Time { get; }

    public StoreReader Reader { get; }

    public StoreWriter Writer { get; }

    public Cluster Cluster { get; }

    public Subscriptions Subscriptions { get; }

    public StoreHealth Health { get; }

    public void Dispose()
    {
        _writerThread.Dispose();
        _watcher.Dispose();
        _copyWriter?.Dispose();
        _guard?.Dispose();
        _fileLock?.Dispose();
    }

    private Snapshot Load(Database database, NodeFiles? files)
    {
        database.Prepare(mayCreate: files?.LastSeen() is null);
        return _guard?.LoadAtStart() ?? database.Load();
    }

    private void AwaitFirstPoll()
    {
        try
        {
            _watcher.AwaitFirstPoll();
        }
        catch (StoreException)
        {
            _watcher.Dispose();
            _guard?.Dispose();
            throw;
        }
    }
}
