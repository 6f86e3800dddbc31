using PtsLdap.Storage.Copying;
using PtsLdap.Storage.Expiry;
using PtsLdap.Storage.Flushing;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Recovery;
using PtsLdap.Storage.Tokens;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage;

/// <summary>
/// The cell as a running server holds it. It is read from memory, and changed only through the journal.
/// </summary>
public sealed partial class CellStore : IDisposable
{
    private static readonly Refusal NotLeader = new(
        RefusalCode.Unavailable,
        "This node no longer holds the lease on the sync."
    );
    private static readonly Refusal TooOld = new(
        RefusalCode.Unavailable,
        "The store has been unavailable for longer than Store.MaxStaleness, so this node has stopped answering reads."
    );

    private readonly RefusalAllowance _anonymousRefusals = new();
    private readonly ExpiredView _expiredView;
    private readonly StoreGuard? _guard;
    private readonly Replica _replica;
    private readonly Watcher _watcher;
    private readonly LocalCopyWriter? _copyWriter;
    private readonly FileStream? _fileLock;
    private readonly ILogger _log;

    private CellStore(
        Database database,
        FileStream? fileLock,
        Policy policy,
        string node,
        NodeFiles? files,
        TimeProvider time,
        ILogger log
    )
    {
        _fileLock = fileLock;
        _log = log;
        Policy = policy;
        Time = time;
        _expiredView = new ExpiredView(time);
        Cluster = new Cluster(this, database, node, time, log);
        _guard = files is null ? null : new StoreGuard(database, files, () => Cluster.Audited, time, log);

        // SQLite is never away, and its own file is as quick to read.
        var keepsCopy = files is not null && database.IsShared;
        var copy = keepsCopy ? LocalCopy.TryRead(files!, time) : null;
        var start = copy is null ? Load(database) : _guard!.WarnIfWentBack(copy.Snapshot);
        _replica = new Replica(start, database, _guard, log);
        _watcher = new Watcher(database, _replica, _guard, copy?.Age, time, log);
        if (copy is not null)
        {
            AwaitFirstPoll();
        }

        _copyWriter = keepsCopy ? new LocalCopyWriter(files!, _replica, _watcher, time, log) : null;
        Writer = new Writer(database, _replica, _watcher, policy, RemoveExpired, time, log);
        Journal = new Journal(database);
        Tokens = new TokenStore(this, database, time);
        KeyValues = new KeyValueStore(this, database);
        Recovery = new LossRecovery(this, database);
        FlushReports = new FlushReports(this);
    }

    public Policy Policy { get; }

    public Journal Journal { get; }

    public TokenStore Tokens { get; }

    public KeyValueStore KeyValues { get; }

    public Cluster Cluster { get; }

    public LossRecovery Recovery { get; }

    public FlushReports FlushReports { get; }

    /// <summary>What has been committed. To decide on access, use <see cref="CellNow"/>.</summary>
    public Snapshot Current => _replica.Current;

    /// <summary>
    /// The current cell, without the memberships that have reached their end and are yet to be removed.
    /// </summary>
    public Cell CellNow => _expiredView.Of(Current.Cell);

    /// <summary>Why the database could not be read, or written, at the last attempt; null if it could.</summary>
    public string? Fault => _watcher.Fault ?? Writer.Fault ?? Cluster.Fault;

    /// <summary>Whether a shared database cannot be reached, so that reads come from what was last seen.</summary>
    public bool IsAway => _watcher.IsAway;

    /// <summary>
    /// Whether a read may skip <see cref="PrepareReadAsync"/>, because no other node can be ahead of this one.
    /// </summary>
    public bool CanReadAtOnce => !Cluster.IsShared || _replica.ReadLease.AllowsRead();

    internal Writer Writer { get; }

    internal TimeProvider Time { get; }

    /// <summary>Brings the schema up to date and loads the cell.</summary>
    /// <param name="node">
    /// This server's name among those that share the database. Null for a command that works beside the servers.
    /// </param>
    /// <exception cref="StoreException">The database cannot be used.</exception>
    public static CellStore Open(Database database, Policy policy, string? node, TimeProvider time, ILogger log) =>
        OpenNode(database, policy, node, files: null, time, log);

    /// <summary>Like <see cref="Open"/>, and compares the store with what the node has seen of it.</summary>
    /// <exception cref="StoreException">
    /// The database cannot be used, or is not the one that the node has served.
    /// </exception>
    public static CellStore OpenNode(
        Database database,
        Policy policy,
        string? node,
        NodeFiles? files,
        TimeProvider time,
        ILogger log
    )
    {
        var fileLock = node is null ? null : database.Claim();
        try
        {
            return new CellStore(database, fileLock, policy, node ?? "", files, time, log);
        }
        catch
        {
            fileLock?.Dispose();
            throw;
        }
    }

    public CellView ViewFor(Caller caller) => new(CellNow, Policy, caller);

    /// <summary>Completes when the current version differs from the given one. It may complete earlier.</summary>
    public Task NewerThan(long version) => _replica.NewerThan(version);

    /// <summary>
    /// Waits until this node has everything that was committed before this call, or has found that the database
    /// cannot be reached.
    /// </summary>
    public Task RefreshAsync() => _watcher.RefreshAsync();

    /// <summary>
    /// Rx and HTTP call this before each read, so that the read sees every change that any node has acknowledged.
    /// </summary>
    /// <returns>Null if the read may go on.</returns>
    public async ValueTask<Refusal?> PrepareReadAsync()
    {
        if (!CanReadAtOnce && !IsAway)
        {
            await RefreshAsync();
        }

        return _watcher.IsTooOld ? TooOld : null;
    }

    /// <summary>Decides a command, and answers once the change or its refusal is durable.</summary>
    public Task<Answer<Decision>> ExecuteAsync(Command command, Origin origin) =>
        DecideAndWriteAsync(origin, batch => Decide(command, origin, batch));

    /// <summary>
    /// Audits a request that was refused because no command could express it, such as one with a name that is too long.
    /// </summary>
    /// <returns>The given refusal, or the store's own if the audit row could not be written.</returns>
    public async Task<Refusal> RefuseAsync(string command, Refusal refusal, Origin origin)
    {
        var auditEvent = ChangeFormat.Refused(command, refusal, null);
        var writeFailure = await NoteRefusalAsync(auditEvent, origin);
        return writeFailure ?? refusal;
    }

    /// <summary>Audits a refusal. Only a limited number of anonymous callers' refusals is kept each minute.</summary>
    public Task<Refusal?> NoteRefusalAsync(AuditEvent auditEvent, Origin origin) =>
        AddToBatchAsync(origin, batch => NoteRefusal(batch, auditEvent, origin));

    /// <summary>Audits events that change no entry. Returns null once they are durable.</summary>
    public Task<Refusal?> NoteAsync(IReadOnlyList<AuditEvent> auditEvents, Origin origin)
    {
        return AddToBatchAsync(origin, NoteAll);

        void NoteAll(Batch batch)
        {
            foreach (var auditEvent in auditEvents)
            {
                batch.Note(auditEvent, origin);
            }
        }
    }

    public void Dispose()
    {
        Writer.Dispose();
        _watcher.Dispose();
        _copyWriter?.Dispose();
        _guard?.Dispose();
        _fileLock?.Dispose();
    }

    /// <summary>Writes to a table other than the cell's own, in turn with the changes.</summary>
    /// <exception cref="StoreException">It was not written.</exception>
    internal async Task WriteAsync(Action<Batch> write, bool needsLease)
    {
        var origin = needsLease ? Origin.Sync : null;
        var refusal = await AddToBatchAsync(origin, write);
        if (refusal is not null)
        {
            throw new StoreException(Fault ?? refusal.Reason);
        }
    }

    /// <summary>
    /// Commits a batch, which removes the memberships that are due. Returns null once that is durable.
    /// </summary>
    internal Task<Refusal?> ExpireAsync() => AddToBatchAsync(origin: null, RemoveExpired);

    internal void NoteRefusal(Batch batch, AuditEvent auditEvent, Origin origin)
    {
        var countThisMinute = origin.Caller == Caller.Anonymous ? _anonymousRefusals.CountOneMore(batch.Time) : 0;
        if (countThisMinute <= RefusalAllowance.PerMinute)
        {
            batch.Note(auditEvent, origin);
        }
        else if (countThisMinute == RefusalAllowance.PerMinute + 1)
        {
            LogRefusalFlood(_log, RefusalAllowance.PerMinute, origin.Address);
        }
    }

    internal void Accept(Decision decision, Origin origin, Batch batch)
    {
        if (TokenRules.MayEndTokens(batch.Cell, decision, Policy))
        {
            batch.TokenSweep ??= new TokenSweep(Policy, origin);
            batch.TokenSweep.Consider(decision);
        }

        batch.Accept(decision, origin);
    }

    private Snapshot Load(Database database)
    {
        database.Prepare();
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

    private void RemoveExpired(Batch batch)
    {
        if (batch.Cell.Ends.Next <= batch.Time)
        {
            Accept(batch.Cell.ExpireAt(batch.Time), Origin.Expiry, batch);
        }
    }

    private Answer<Decision> Decide(Command command, Origin origin, Batch batch)
    {
        var decided = command.Decide(batch.Cell, Policy, origin.Caller);
        if (decided.IsRefused(out var refusal))
        {
            NoteRefusal(batch, ChangeFormat.Write(command, refusal, batch.Cell), origin);
        }
        else
        {
            Accept(decided.Value, origin, batch);
        }

        return decided;
    }

    /// <summary>Hands a request to the writer. The sync may write only while this node holds the lease.</summary>
    private Task<Answer<T>> DecideAndWriteAsync<T>(Origin? origin, Func<Batch, Answer<T>> decide)
    {
        if (origin?.Source != ChangeSource.Sync)
        {
            return Writer.SubmitAsync(decide);
        }

        return Writer.SubmitAsync(batch => Cluster.HoldsLeaseFor(batch) ? decide(batch) : NotLeader);
    }

    /// <returns>Null once what was added is durable.</returns>
    private async Task<Refusal?> AddToBatchAsync(Origin? origin, Action<Batch> add)
    {
        var added = await DecideAndWriteAsync(origin, Add);
        return added.Refusal;

        Answer<bool> Add(Batch batch)
        {
            add(batch);
            return true;
        }
    }

    [LoggerMessage(
        102,
        LogLevel.Warning,
        "Over {Limit} anonymous calls were refused this minute, the last from {Address}. "
            + "The rest of them are not audited."
    )]
    private static partial void LogRefusalFlood(ILogger log, int limit, string? address);
}
