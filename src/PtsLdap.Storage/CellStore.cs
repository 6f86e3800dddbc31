using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>The cell as a running server holds it: read from memory, and changed only through the journal.</summary>
public sealed partial class CellStore : IDisposable
{
    private static readonly Refusal NotLeader = new(
        RefusalCode.Unavailable,
        "This node no longer holds the lease on the sync."
    );
    private static readonly Refusal TooOld = new(
        RefusalCode.Unavailable,
        "The store has been away for longer than Store.MaxStaleness."
    );

    private readonly RefusalAllowance _anonymousRefusals = new();
    private readonly Replica _replica;
    private readonly FileStream? _claim;
    private readonly ILogger _log;

    private CellStore(Database database, FileStream? claim, Policy policy, string node, TimeProvider time, ILogger log)
    {
        (_claim, Policy, _log) = (claim, policy, log);
        database.Prepare();
        _replica = new Replica(database, database.Load(), time, log);
        Writer = new Writer(database, _replica, time, log);
        Journal = new Journal(database);
        Tokens = new Tokens(this, database, time);
        Memos = new Memos(this, database);
        Cluster = new Cluster(this, database, node, time, log);
    }

    public Policy Policy { get; }

    public Journal Journal { get; }

    public Tokens Tokens { get; }

    public Memos Memos { get; }

    public Cluster Cluster { get; }

    public Snapshot Current => _replica.Current;

    /// <summary>Why the database could not be read, or written, at the last attempt; null if it could.</summary>
    public string? Fault => _replica.Fault ?? Writer.Fault;

    /// <summary>Whether a shared database cannot be reached, so that reads come from what was last seen.</summary>
    public bool IsAway => _replica.IsAway;

    internal Writer Writer { get; }

    /// <summary>Brings the schema up to date and loads the cell.</summary>
    /// <param name="node">This server's name among those that share the database. Null for a command that works beside the servers.</param>
    /// <exception cref="StoreException">The database cannot be used.</exception>
    public static CellStore Open(Database database, Policy policy, string? node, TimeProvider time, ILogger log)
    {
        var claim = node is null ? null : database.Claim();
        try
        {
            return new CellStore(database, claim, policy, node ?? "", time, log);
        }
        catch
        {
            claim?.Dispose();
            throw;
        }
    }

    public CellView ViewFor(Caller caller) => new(Current.Cell, Policy, caller);

    /// <summary>Completes once the current version is another than the given one, and perhaps before.</summary>
    public Task NewerThan(long version) => _replica.NewerThan(version);

    /// <summary>Waits until this node has everything that was committed before this call, or has found the database away.</summary>
    public Task RefreshAsync() => _replica.RefreshAsync();

    /// <summary>What a door does before it reads, so that a change which any node has acknowledged is seen. Null if reading may go on.</summary>
    public async ValueTask<Refusal?> PrepareReadAsync()
    {
        if (Cluster.IsShared && !IsAway)
        {
            await RefreshAsync().ConfigureAwait(false);
        }

        return _replica.IsTooOld ? TooOld : null;
    }

    /// <summary>Decides a command and answers once it, or its refusal, is durable.</summary>
    public Task<Answer<Decision>> ExecuteAsync(Command command, Origin origin) => SubmitAsync(origin, batch =>
        {
            var decided = command.Decide(batch.Cell, Policy, origin.Caller);
            if (decided.IsRefused(out var refusal))
            {
                NoteRefusal(batch, ChangeFormat.Write(command, refusal, batch.Cell), origin);
            }
            else
            {
                batch.Accept(decided.Value, origin);
            }

            return decided;
        });

    /// <summary>Audits a change that a door refused because no command could express it, such as a name that is too long.</summary>
    public async Task<Refusal> RefuseAsync(string command, Refusal refusal, Origin origin) =>
        await NoteRefusalAsync(ChangeFormat.Refused(command, refusal, null), origin).ConfigureAwait(false) ?? refusal;

    /// <summary>Audits something that was refused. Of what anonymous callers cause, only so much a minute is kept.</summary>
    public Task<Refusal?> NoteRefusalAsync(Remark remark, Origin origin) =>
        SubmitAsync(origin, batch => NoteRefusal(batch, remark, origin));

    /// <summary>Audits things that change no entry. Returns null once they are durable.</summary>
    public Task<Refusal?> NoteAsync(IReadOnlyList<Remark> remarks, Origin origin) => SubmitAsync(origin, batch =>
        {
            foreach (var remark in remarks)
            {
                batch.Note(remark, origin);
            }
        });

    public void Dispose()
    {
        Writer.Dispose();
        _replica.Dispose();
        _claim?.Dispose();
    }

    /// <summary>Writes to a table other than the cell's own, in turn with the changes.</summary>
    /// <exception cref="StoreException">It was not written.</exception>
    internal async Task WriteAsync(Action<CellContext> write, bool needsLease)
    {
        if (
            await SubmitAsync(needsLease ? Origin.Sync : null, batch => batch.Alongside(write)).ConfigureAwait(false) is
            { } refusal
        )
        {
            throw new StoreException(Fault ?? refusal.Reason);
        }
    }

    internal void NoteRefusal(Batch batch, Remark remark, Origin origin)
    {
        var count = origin.Caller == Caller.Anonymous ? _anonymousRefusals.Count(batch.Time) : 0;
        if (count <= RefusalAllowance.PerMinute)
        {
            batch.Note(remark, origin);
        }
        else if (count == RefusalAllowance.PerMinute + 1)
        {
            LogRefusalFlood(_log, RefusalAllowance.PerMinute, origin.Address);
        }
    }

    private Task<Answer<T>> SubmitAsync<T>(Origin? origin, Func<Batch, Answer<T>> decide) =>
        Writer.SubmitAsync(
            origin?.Door == Door.Sync ? batch => Cluster.Leads(batch) ? decide(batch) : NotLeader : decide
        );

    private async Task<Refusal?> SubmitAsync(Origin? origin, Action<Batch> add)
    {
        var added = await SubmitAsync<bool>(origin, batch =>
            {
                add(batch);
                return true;
            })
            .ConfigureAwait(false);
        return added.Refusal;
    }

    [LoggerMessage(
        102,
        LogLevel.Warning,
        "Over {Limit} anonymous calls were refused this minute, the last from {Address}. The rest of them are not audited."
    )]
    private static partial void LogRefusalFlood(ILogger log, int limit, string? address);
}
