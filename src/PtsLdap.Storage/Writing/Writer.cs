using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>The one thread that writes to the store. It commits whatever is waiting in one transaction, and only then answers.</summary>
internal sealed partial class Writer : IDisposable
{
    private const int MaxWaiting = 10_000;
    private const int MaxBatch = 1_000;

    private static readonly TimeSpan FindOutFor = TimeSpan.FromSeconds(30);
    private static readonly Refusal Unavailable = new(
        RefusalCode.Unavailable,
        "The store cannot take changes just now. The server's log says why."
    );
    private static readonly Refusal Unknown = new(
        RefusalCode.DatabaseFailed,
        "The store went away during the commit, so the change may or may not have been made. Look before you repeat it."
    );
    private static readonly Histogram<double> CommitTime = Instruments.Seconds(
        "ptsldap.store.commit.duration",
        "The time that a transaction takes to write and commit."
    );

    private readonly BlockingCollection<Request> _waiting = new(MaxWaiting);
    private readonly Database _database;
    private readonly Replica _replica;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Thread _thread;
    private CellContext? _context;
    private volatile string? _fault;

    public Writer(Database database, Replica replica, TimeProvider time, ILogger log)
    {
        (_database, _replica, _time, _log) = (database, replica, time, log);
        _thread = new Thread(Run) { Name = "Store writer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Why the last transaction failed; null if it did not.</summary>
    public string? Fault => _fault;

    /// <param name="decide">Runs on the writer's thread, and again if another node wrote first. It must change nothing but the batch.</param>
    public async Task<Answer<T>> SubmitAsync<T>(Func<Batch, Answer<T>> decide)
    {
        Answer<T> answer = Unavailable;
        var request = new Request(batch => answer = decide(batch));
        if (_replica.IsAway || !TryEnqueue(request))
        {
            return Unavailable;
        }

        // A request that waits behind a frozen transaction has not been tried, and can go to another node.
        while (_database.IsShared && !request.Outcome.Task.IsCompleted)
        {
            await ((Task)request.Outcome.Task)
                .WaitAsync(Replica.Patience)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_replica.IsAway && request.TryTake())
            {
                return Unavailable;
            }
        }

        return await request.Outcome.Task.ConfigureAwait(false) ?? answer;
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
            while (
                requests.Count < MaxBatch
                && _waiting.TryTake(out var request, requests.Count == 0 ? Timeout.Infinite : 0)
            )
            {
                if (request.TryTake())
                {
                    requests.Add(request);
                }
            }

            var failure = requests.Count == 0 ? null : Write(requests, mayRetry: _context is not null);
            requests.ForEach(request => request.Outcome.SetResult(failure));
        }
    }

    /// <summary>Null once the requests are durable.</summary>
    /// <param name="mayRetry">Whether the connection is an old one, which the database may have closed in the meantime.</param>
    private Refusal? Write(List<Request> requests, bool mayRetry)
    {
        Batch? batch = null;
        try
        {
            var context = _context ??= Open();
            while (true)
            {
                batch = new Batch(_replica.Current, _time.GetUtcNow());
                foreach (var request in requests)
                {
                    request.Decide(batch);
                }

                var started = Stopwatch.GetTimestamp();
                if (batch.Commit(context))
                {
                    CommitTime.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
                    return Committed(batch);
                }

                _replica.CatchUp(context);
                if (ReferenceEquals(_replica.Current, batch.Start))
                {
                    throw new StoreException(
                        "The update of the table Cell changed no row, though no other node has written. Check for triggers on it."
                    );
                }
            }
        }
        catch (Exception fault)
        {
            // Whatever went wrong, the thread lives on, and the next attempt gets a new connection.
            _context?.Dispose();
            _context = null;
            var written = batch is { WasSent: true, HasRows: true } ? FindOut(batch) : false;
            if (written == true)
            {
                return Committed(batch!);
            }

            if (written == false && mayRetry && !_replica.IsAway)
            {
                return Write(requests, mayRetry: false);
            }

            var message = StoreException.From(fault).Message;
            if (Interlocked.Exchange(ref _fault, message) != message)
            {
                LogFault(_log, message, StoreException.IsFault(fault) ? null : fault);
            }

            return written is null ? Unknown : Unavailable;
        }
    }

    private Refusal? Committed(Batch batch)
    {
        _replica.Advance(batch.Result);
        if (Interlocked.Exchange(ref _fault, null) is not null)
        {
            LogRecovered(_log);
        }

        return null;
    }

    private CellContext Open()
    {
        var context = _database.Connect();
        try
        {
            context.Database.OpenConnection();
            context.LimitIdleTransactions();
            return context;
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>Whether a commit that gave no answer was written; null if the database stays away for too long to tell.</summary>
    private bool? FindOut(Batch batch)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < FindOutFor; Thread.Sleep(200))
        {
            try
            {
                return _database.Read(context =>
                {
                    // Getting the lock shows that the lost transaction has ended, one way or the other.
                    using var transaction = context.Database.BeginTransaction();
                    context.LockCell();
                    return Journal.Holds(context, batch.Result.Mark);
                });
            }
            catch (StoreException)
            {
                // Not back yet.
            }
        }

        return null;
    }

    [LoggerMessage(100, LogLevel.Error, "A change could not be written. {Cause}")]
    private static partial void LogFault(ILogger log, string cause, Exception? exception);

    [LoggerMessage(101, LogLevel.Information, "The store takes changes again.")]
    private static partial void LogRecovered(ILogger log);

    private sealed class Request(Action<Batch> decide)
    {
        private int _taken;

        /// <summary>Null if the request's own answer stands.</summary>
        public TaskCompletionSource<Refusal?> Outcome { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Decide(Batch batch) => decide(batch);

        /// <summary>True for whoever asks first: the writer, or a caller who gives up.</summary>
        public bool TryTake() => Interlocked.Exchange(ref _taken, 1) == 0;
    }
}
