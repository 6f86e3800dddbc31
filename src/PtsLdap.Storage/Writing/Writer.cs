using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>The one thread that writes to the store. It commits whatever is waiting in one transaction, and only then answers.</summary>
internal sealed partial class Writer : IDisposable
{
    private const int MaxWaiting = 10_000;
    private const int MaxBatch = 1_000;

    // With nothing to write, this often it looks for what other nodes wrote.
    private static readonly TimeSpan IdlePoll = TimeSpan.FromSeconds(1);

    private static readonly Refusal Unavailable = new(RefusalCode.Unavailable, "The store cannot take changes just now. The server's log says why.");

    private readonly BlockingCollection<Request> _waiting = new(MaxWaiting);
    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Thread _thread;
    private CellContext? _context;
    private volatile State _state;
    private volatile string? _fault;

    public Writer(Database database, Snapshot start, TimeProvider time, ILogger log)
    {
        (_database, _time, _log, _state) = (database, time, log, new State(start));
        _thread = new Thread(Run) { Name = "Store writer", IsBackground = true };
        _thread.Start();
    }

    public Snapshot Current => _state.Snapshot;

    public string? Fault => _fault;

    public Task NewerThan(long version) => _state is var state && state.Snapshot.Version == version ? state.Replaced.Task : Task.CompletedTask;

    /// <param name="decide">Runs on the writer's thread, and again if another node wrote first. It must change nothing but the batch.</param>
    public async Task<Answer<T>> SubmitAsync<T>(Func<Batch, Answer<T>> decide)
    {
        Answer<T> answer = Unavailable;
        var request = new Request(batch => answer = decide(batch));
        return TryEnqueue(request) && await request.Committed.Task.ConfigureAwait(false) ? answer : Unavailable;
    }

    /// <summary>Finishes what is waiting, then stops.</summary>
    public void Dispose()
    {
        _waiting.CompleteAdding();
        _thread.Join();
        _context?.Dispose();
    }

    private bool TryEnqueue(Request request)
    {
        try
        {
            return _waiting.TryAdd(request);
        }
        catch (InvalidOperationException)
        {
            // The server is stopping.
            return false;
        }
    }

    private void Run()
    {
        while (!_waiting.IsCompleted)
        {
            var requests = new List<Request>();
            while (requests.Count < MaxBatch && _waiting.TryTake(out var request, requests.Count == 0 ? IdlePoll : TimeSpan.Zero))
                requests.Add(request);

            var committed = TryWrite(requests);
            requests.ForEach(request => request.Committed.SetResult(committed));
        }
    }

    private bool TryWrite(List<Request> requests)
    {
        try
        {
            if (_context is null)
            {
                _context = _database.Connect();
                _context.Database.OpenConnection();
            }

            if (requests.Count == 0)
                CatchUp(_context);
            while (requests.Count > 0 && !TryCommit(_context, requests))
                CatchUp(_context);

            if (Interlocked.Exchange(ref _fault, null) is not null)
                LogRecovered(_log);
            return true;
        }
        catch (Exception fault)
        {
            // Whatever went wrong, the thread lives on: reads go on, and the next attempt gets a new connection.
            var message = StoreException.From(fault).Message;
            if (Interlocked.Exchange(ref _fault, message) != message)
                LogFault(_log, message, StoreException.IsFault(fault) ? null : fault);
            _context?.Dispose();
            _context = null;
            return false;
        }
    }

    private bool TryCommit(CellContext context, List<Request> requests)
    {
        var batch = new Batch(Current, _time.GetUtcNow().UtcDateTime);
        requests.ForEach(request => request.Decide(batch));
        if (!batch.Commit(context))
            return false;

        Show(batch.Result);
        return true;
    }

    private void CatchUp(CellContext context)
    {
        var (cell, known) = Current;
        var stored = context.Cell.Select(row => row.Version).Single();
        if (stored != known)
        {
            // A lower version means that the database was restored to an earlier state.
            Show(stored < known ? context.Load() : new Snapshot(Journal.Changes(context, known, stored).Aggregate(cell, (sum, change) => sum.Apply(change)), stored));
        }
    }

    private void Show(Snapshot snapshot)
    {
        if (snapshot.Version != Current.Version)
            Interlocked.Exchange(ref _state, new State(snapshot)).Replaced.SetResult();
    }

    [LoggerMessage(100, LogLevel.Error, "Changes are refused until the store answers again. {Cause}")]
    private static partial void LogFault(ILogger log, string cause, Exception? exception);

    [LoggerMessage(101, LogLevel.Information, "The store answers again.")]
    private static partial void LogRecovered(ILogger log);

    private sealed record State(Snapshot Snapshot)
    {
        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed record Request(Action<Batch> Decide)
    {
        public TaskCompletionSource<bool> Committed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
