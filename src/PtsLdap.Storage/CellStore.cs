using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>The cell as a running server holds it: read from memory, and changed only through the journal.</summary>
public sealed partial class CellStore : IDisposable
{
    private readonly RefusalAllowance _anonymousRefusals = new();
    private readonly FileStream? _claim;
    private readonly ILogger _log;

    private CellStore(Database database, FileStream? claim, Policy policy, TimeProvider time, ILogger log)
    {
        (_claim, Policy, _log) = (claim, policy, log);
        Writer = new Writer(database, database.MigrateAndLoad(), time, log);
        Journal = new Journal(database);
        Tokens = new Tokens(this, database, time);
        Memos = new Memos(Writer, database);
    }

    public Policy Policy { get; }

    public Journal Journal { get; }

    public Tokens Tokens { get; }

    public Memos Memos { get; }

    public Snapshot Current => Writer.Current;

    /// <summary>Why the database could not be used at the last attempt; null if it could.</summary>
    public string? Fault => Writer.Fault;

    internal Writer Writer { get; }

    /// <summary>Brings the schema up to date and loads the cell.</summary>
    /// <exception cref="StoreException">The database cannot be used.</exception>
    public static CellStore Open(Database database, Policy policy, TimeProvider time, ILogger log)
    {
        var claim = database.Claim();
        try
        {
            return new CellStore(database, claim, policy, time, log);
        }
        catch
        {
            claim?.Dispose();
            throw;
        }
    }

    public CellView ViewFor(Caller caller) => new(Current.Cell, Policy, caller);

    /// <summary>Completes once the current version is another than the given one.</summary>
    public Task NewerThan(long version) => Writer.NewerThan(version);

    /// <summary>Decides a command and answers once it, or its refusal, is durable.</summary>
    public Task<Answer<Decision>> ExecuteAsync(Command command, Origin origin) => Writer.SubmitAsync(batch =>
    {
        var decided = command.Decide(batch.Cell, Policy, origin.Caller);
        if (decided.IsRefused(out var refusal))
            NoteRefusal(batch, ChangeFormat.Write(command, refusal, batch.Cell), origin);
        else
            batch.Accept(decided.Value, origin);
        return decided;
    });

    /// <summary>Audits a change that a door refused because no command could express it, such as a name that is too long.</summary>
    public async Task<Refusal> RefuseAsync(string command, Refusal refusal, Origin origin)
    {
        var noted = await Writer.SubmitAsync<bool>(batch =>
        {
            NoteRefusal(batch, ChangeFormat.Refused(command, refusal, null), origin);
            return true;
        }).ConfigureAwait(false);
        return noted.Refusal ?? refusal;
    }

    /// <summary>Audits things that change no entry. Returns null once they are durable.</summary>
    public async Task<Refusal?> NoteAsync(IReadOnlyList<Remark> remarks, Origin origin)
    {
        var noted = await Writer.SubmitAsync<bool>(batch =>
        {
            foreach (var remark in remarks)
                batch.Note(remark, origin);
            return true;
        }).ConfigureAwait(false);
        return noted.Refusal;
    }

    public void Dispose()
    {
        Writer.Dispose();
        _claim?.Dispose();
    }

    internal void NoteRefusal(Batch batch, Remark remark, Origin origin)
    {
        var count = origin.Caller == Caller.Anonymous ? _anonymousRefusals.Count(batch.Time) : 0;
        if (count <= RefusalAllowance.PerMinute)
            batch.Note(remark, origin);
        else if (count == RefusalAllowance.PerMinute + 1)
            LogRefusalFlood(_log, RefusalAllowance.PerMinute, origin.Address);
    }

    [LoggerMessage(102, LogLevel.Warning, "Over {Limit} anonymous changes were refused this minute, the last from {Address}. The rest of them are not audited.")]
    private static partial void LogRefusalFlood(ILogger log, int limit, string? address);
}
