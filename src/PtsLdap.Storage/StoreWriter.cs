using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage;

/// <summary>The one way to change the store. Each call is answered once its rows are durable. Any thread may use it.</summary>
public sealed partial class StoreWriter
{
    private static readonly Refusal NotLeader = new(
        RefusalCode.Unavailable,
        "This node no longer holds the lease on the sync."
    );

    private readonly RefusalAllowance _anonymousRefusals = new();
    private readonly WriterThread _thread;
    private readonly StoreReader _store;
    private readonly CallerLimits _limits;
    private readonly string? _nodeAmongOthers;
    private readonly ILogger _log;

    /// <param name="nodeAmongOthers">This node's name, or null if no other can share its database.</param>
    internal StoreWriter(
        WriterThread thread,
        StoreReader store,
        string? nodeAmongOthers,
        TimeProvider time,
        ILogger log
    )
    {
        _thread = thread;
        _store = store;
        _limits = new CallerLimits(time);
        _nodeAmongOthers = nodeAmongOthers;
        _log = log;
    }

    /// <summary>Decides a command, and answers once the change or its refusal is durable.</summary>
    public Task<Answer<Decision>> ExecuteAsync(
        Command command,
        Origin origin,
        AnswerOn answerOn = AnswerOn.ThreadPool
    ) =>
        SubmitAsync(
            origin,
            batch => Decide(command, origin, batch),
            command.CountAdditions(_store.Current.Cell),
            answerOn
        );

    /// <summary>Audits a request that was refused because no command could express it, such as one with a name that is too long.</summary>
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
    public Task<Refusal?> NoteAsync(List<AuditEvent> auditEvents, Origin origin) =>
        AddToBatchAsync(origin, batch => auditEvents.ForEach(auditEvent => batch.Note(auditEvent, origin)));

    /// <summary>Turns a refusal into an exception, with the store's own fault as its message if there is one.</summary>
    public void ThrowIfRefused(Refusal? refusal)
    {
        if (refusal is not null)
        {
            throw new StoreException(_thread.Fault ?? refusal.Reason);
        }
    }

    /// <summary>Writes to a table other than the cell's own, in turn with the changes.</summary>
    /// <exception cref="StoreException">It was not written.</exception>
    internal async Task WriteAsync(Action<Batch> write, bool needsLease = false) =>
        ThrowIfRefused(await AddToBatchAsync(needsLease ? Origin.Sync : null, write));

    /// <summary>Commits whatever is due, such as the end of a membership. That also tries whether commits work.</summary>
    internal Task<Refusal?> CommitAsync() => AddToBatchAsync(origin: null, _ => { });

    /// <summary>The sync may write only while this node holds the lease. Its batch commits only if the lease has not moved.</summary>
    /// <inheritdoc cref="WriterThread.SubmitAsync"/>
    internal Task<Answer<T>> SubmitAsync<T>(
        Origin? origin,
        Func<Batch, Answer<T>> decide,
        int additions = 0,
        AnswerOn answerOn = AnswerOn.ThreadPool
    )
    {
        var caller = origin?.Caller.Name ?? "";
        if (origin is not null && CheckLimits(origin.Caller, additions) is { } tooMuch)
        {
            return Task.FromResult<Answer<T>>(tooMuch);
        }

        if (origin?.Source != ChangeSource.Sync || _nodeAmongOthers is null)
        {
            return _thread.SubmitAsync(caller, decide, answerOn);
        }

        return _thread.SubmitAsync(
            caller,
            batch => batch.Start.Leader == _nodeAmongOthers ? decide(batch) : NotLeader,
            answerOn
        );
    }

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

    private Refusal? CheckLimits(Caller caller, int additions)
    {
        var waiting = _thread.CountWaitingOf(caller.Name);
        var refusal = _limits.Admit(caller.Name, waiting, additions);
        return refusal is null || _store.ViewFor(caller).IsAdministrator ? null : refusal;
    }

    private Answer<Decision> Decide(Command command, Origin origin, Batch batch)
    {
        var decided = command.Decide(batch.Cell, batch.Policy, origin.Caller);
        if (decided.IsRefused(out var refusal))
        {
            NoteRefusal(batch, ChangeFormat.Write(command, refusal, batch.Cell), origin);
        }
        else
        {
            batch.Accept(decided.Value, origin);
        }

        return decided;
    }

    /// <returns>Null once what was added is durable.</returns>
    private async Task<Refusal?> AddToBatchAsync(Origin? origin, Action<Batch> add)
    {
        var added = await SubmitAsync(origin, Add);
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
