using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Storage;

/// <summary>
/// The one thread that writes to the store. It commits all waiting requests in one transaction, and only then
/// answers them.
/// </summary>
internal sealed partial class Writer : IDisposable
{
    private const int MaxWaiting = 10_000;
    private const int MaxBatch = 1_000;

    // This is three of the polls by which another node notices that the store has gone back.
    private static readonly TimeSpan PauseAfterReconnecting = TimeSpan.FromSeconds(1.5);

    private static readonly Refusal Unavailable = new(
        RefusalCode.Unavailable,
        "The store cannot take changes just now. The server's log says why."
    );
    private static readonly Refusal Unknown = new(
        RefusalCode.DatabaseFailed,
        "The store went away during the commit, so the change may or may not have been made. "
            + "Look before you repeat it."
    );
    private static readonly Histogram<double> CommitTime = Instruments.Seconds(
        "ptsldap.store.commit.duration",
        "The time that a transaction takes to write and commit."
    );

    private readonly BlockingCollection<WriteRequest> _waiting = new(MaxWaiting);
    private readonly Database _database;
    private readonly Replica _replica;
    private readonly Action<Batch> _removeExpired;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Thread _thread;
    private CellContext? _context;
    private bool _hasConnectedBefore;
    private volatile string? _fault;

    /// <param name="removeExpired">Adds the removal of the memberships that are due to a batch.</param>
    public Writer(Database database, Replica replica, Action<Batch> removeExpired, TimeProvider time, ILogger log)
    {
        _database = database;
        _replica = replica;
        _removeExpired = removeExpired;
        _time = time;
        _log = log;
        _thread = new Thread(Run) { Name = "Store writer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Why the last transaction failed; null if it did not.</summary>
    public string? Fault => _fault;

    /// <param name="decide">
    /// Runs on the writer's thread, and again if another node wrote first. It must change nothing but the batch.
    /// </param>
    public async Task<Answer<T>> SubmitAsync<T>(Func<Batch, Answer<T>> decide)
    {
        Answer<T> answer = Unavailable;
        var request = new WriteRequest(batch => answer = decide(batch));
        if (_replica.IsAway || !TryEnqueue(request))
        {
            return Unavailable;
        }

        // A request that waits behind a frozen transaction has not been tried, so its caller can try another node.
        Task finished = request.Outcome.Task;
        while (_database.IsShared && !finished.IsCompleted)
        {
            await finished.WaitAsync(Replica.FrozenAfter).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_replica.IsAway && request.TryTake())
            {
                return Unavailable;
            }
        }

        var writeFailure = await request.Outcome.Task.ConfigureAwait(false);
        return writeFailure ?? answer;
    }

    /// <summary>Finishes what is waiting, then stops.</summary>
    public void Dispose()
    {
        _waiting.CompleteAdding();
        _thread.Join();
        _context?.Dispose();
    }

    private bool TryEnqueue(WriteRequest request)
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
            var requests = TakeWaitingRequests();
            if (requests.Count == 0)
            {
                continue;
            }

            var failure = Write(requests, mayRetry: _context is not null);
            foreach (var request in requests)
            {
                request.Outcome.SetResult(failure);
            }
        }
    }

    /// <summary>Waits for one request, and adds those that are waiting behind it.</summary>
    private List<WriteRequest> TakeWaitingRequests()
    {
        var requests = new List<WriteRequest>();
        while (requests.Count < MaxBatch)
        {
            var timeout = requests.Count == 0 ? Timeout.Infinite : 0;
            if (!_waiting.TryTake(out var request, timeout))
            {
                break;
            }

            if (request.TryTake())
            {
                requests.Add(request);
            }
        }

        return requests;
    }

    /// <param name="mayRetry">Whether the connection is an old one, which the database may have closed.</param>
    /// <returns>Null once the requests are durable.</returns>
    private Refusal? Write(List<WriteRequest> requests, bool mayRetry)
    {
        Batch? batch = null;
        try
        {
            _context ??= Open();
            do
            {
                batch = new Batch(_replica.Current, _time.GetUtcNow());

                // No request is decided with a membership that has ended, not even one that a restore has brought back.
                _removeExpired(batch);
                foreach (var request in requests)
                {
                    request.Decide(batch);
                    _removeExpired(batch);
                }

                batch.TokenSweep?.Run(batch, _context);
            } while (!CommitOrCatchUp(batch, _context));

            NoteCommitted(batch);
            return null;
        }
        catch (Exception fault)
        {
            // Whatever went wrong, the thread goes on, and the next attempt gets a new connection.
            _context?.Dispose();
            _context = null;

            var outcome = CommitOutcome.NotWritten;
            if (batch is { WasSent: true, HasRows: true })
            {
                outcome = UnansweredCommit.FindOutcome(_database, batch);
                if (outcome == CommitOutcome.Written)
                {
                    NoteCommitted(batch);
                    return null;
                }
            }

            var shouldRetry = outcome == CommitOutcome.NotWritten && mayRetry && !_replica.IsAway;
            if (shouldRetry)
            {
                return Write(requests, mayRetry: false);
            }

            NoteFault(fault);
            return outcome == CommitOutcome.Unknown ? Unknown : Unavailable;
        }
    }

    /// <returns>False if another node wrote first. The replica then has that node's changes.</returns>
    private bool CommitOrCatchUp(Batch batch, CellContext context)
    {
        var started = Stopwatch.GetTimestamp();
        if (batch.TryCommit(context))
        {
            CommitTime.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
            return true;
        }

        _replica.CatchUp(context);
        if (ReferenceEquals(_replica.Current, batch.Start))
        {
            throw new StoreException(
                "The update of the table Cell changed no row, though no other node has written. "
                    + "Check for triggers on it."
            );
        }

        return false;
    }

    private void NoteCommitted(Batch batch)
    {
        _replica.Advance(batch);
        var previousFault = Interlocked.Exchange(ref _fault, null);
        if (previousFault is not null)
        {
            LogRecovered(_log);
        }
    }

    /// <summary>Logs a fault unless it repeats the last one. Only an unexpected fault gets a stack trace.</summary>
    private void NoteFault(Exception fault)
    {
        var message = StoreException.From(fault).Message;
        var previousFault = Interlocked.Exchange(ref _fault, message);
        if (previousFault != message)
        {
            LogFault(_log, message, StoreException.IsFault(fault) ? null : fault);
        }
    }

    private CellContext Open()
    {
        var context = _database.Connect();
        try
        {
            context.Database.OpenConnection();
            context.LimitIdleTransactions();
            LetOtherNodesLookFirst(context);
            return context;
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>
    /// A lost connection may mean a failover to a standby that lacks the last commits. Only the node that made those
    /// may know of them, and it must retire their ids before this one allocates any.
    /// </summary>
    private void LetOtherNodesLookFirst(CellContext context)
    {
        if (_hasConnectedBefore && _database.IsShared && context.Nodes.Count() > 1)
        {
            Thread.Sleep(PauseAfterReconnecting);
        }

        _hasConnectedBefore = true;
    }

    [LoggerMessage(100, LogLevel.Error, "A change could not be written. {Cause}")]
    private static partial void LogFault(ILogger log, string cause, Exception? exception);

    [LoggerMessage(101, LogLevel.Information, "The store takes changes again.")]
    private static partial void LogRecovered(ILogger log);
}
