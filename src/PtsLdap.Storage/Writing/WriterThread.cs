using System.Diagnostics.Metrics;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Writing;

/// <summary>
/// The one thread that writes to the store. It commits all waiting requests in one transaction, and only then
/// answers them.
/// </summary>
internal sealed partial class WriterThread : IDisposable
{
    // A batch takes no further request beyond these, so that the next caller's turn comes soon.
    private const int MaxRequestsInBatch = 1_000;
    private const int MaxRowsInBatch = 1_000;
    private const string NoRowChanged =
        "The update of the table Cell changed no row, though no other node has written. Check for triggers on it.";

    // A request that has not been tried for this long is refused, so that its caller can try another node.
    private static readonly TimeSpan LongestWaitInQueue = TimeSpan.FromSeconds(20);

    private static readonly Refusal Unavailable = new(
        RefusalCode.Unavailable,
        "The store cannot take changes just now. The server's log says why."
    );
    private static readonly Refusal Unknown = new(
        RefusalCode.DatabaseFailed,
        "The store has not confirmed the commit, so the change may or may not have been made. "
            + "Check whether it was made before you repeat it."
    );
    private static readonly Refusal Defect = new(
        RefusalCode.Inconsistent,
        "The server could not decide this request, and has changed nothing. Its log says why."
    );

    private static readonly Histogram<double> CommitTime = Instruments.Seconds(
        "ptsldap.store.commit.duration",
        "The time that a transaction takes to write and commit."
    );

    private readonly WriteQueue _waiting = new();
    private readonly Database _database;
    private readonly Replica _replica;
    private readonly Watcher _watcher;
    private readonly Policy _policy;
    private readonly CommitStep _lastStep;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly FaultLog _faults;
    private readonly WriterConnection _connection;
    private readonly Thread _thread;

    public WriterThread(
        Database database,
        Replica replica,
        Watcher watcher,
        Policy policy,
        CommitStep lastStep,
        TimeProvider time,
        ILogger log
    )
    {
        _database = database;
        _replica = replica;
        _watcher = watcher;
        _policy = policy;
        _lastStep = lastStep;
        _time = time;
        _log = log;
        _faults = new FaultLog(log, "A change could not be written.", "The store takes changes again.");
        _connection = new WriterConnection(database, replica);
        _thread = new Thread(Run) { Name = "Store writer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Why the database could not be read, or written, at the last attempt; null if it could.</summary>
    public string? Fault => _watcher.Fault ?? _faults.Cause;

    public int CountWaitingOf(string caller) => _waiting.CountOf(caller);

    /// <param name="decide">
    /// Runs on the writer's thread, and again if another node wrote first. It must change nothing but the batch.
    /// </param>
    public async Task<Answer<T>> SubmitAsync<T>(string caller, Func<Batch, Answer<T>> decide, AnswerOn answerOn)
    {
        Answer<T> answer = Unavailable;
        var request = new WriteRequest(batch => answer = decide(batch), answerOn);
        if (_watcher.IsAway || !_waiting.TryAdd(caller, request))
        {
            return Unavailable;
        }

        // A request that waits behind a frozen transaction has not been tried, so its caller can try another node.
        Task finished = request.Outcome.Task;
        var queuedAt = _database.Time.GetTimestamp();
        while (_database.IsShared && !finished.IsCompleted)
        {
            await finished.WaitAtMostAsync(Watcher.FrozenAfter, _database.Time);
            var givesUp = _watcher.IsAway || _database.Time.GetElapsedTime(queuedAt) > LongestWaitInQueue;
            if (givesUp && request.TryTake())
            {
                return Unavailable;
            }
        }

        var writeFailure = await request.Outcome.Task;
        return writeFailure ?? answer;
    }

    /// <summary>Finishes what is waiting, then stops.</summary>
    public void Dispose()
    {
        _waiting.Close();
        _thread.Join();
        _connection.Close();
    }

    private void Run()
    {
        if (_database.IsShared && !_watcher.IsAway)
        {
            _connection.TryOpenAtStart();
        }
        while (_waiting.Take() is { } first)
        {
            List<WriteRequest> requests = [first];

            var failure = Write(requests, mayRetry: _connection.IsOpen);
            _waiting.ExpectReturnOf(requests.Count);
            foreach (var request in requests)
            {
                request.Outcome.SetResult(failure);
            }
        }
    }

    /// <param name="mayRetry">Whether the connection is an old one, which the database may have closed.</param>
    /// <returns>Null once the requests are durable.</returns>
    private Refusal? Write(List<WriteRequest> requests, bool mayRetry)
    {
        Batch? batch = null;
        try
        {
            var context = _connection.ForNextBatch();
            do
            {
                _connection.Committer?.TakeTurnIfContended();

                batch = Decide(requests, context);
            } while (!TryCommit(batch, context));

            return null;
        }
        catch (Exception fault)
        {
            // Whatever went wrong, the thread goes on, and the next attempt gets a new connection.
            _connection.Close();
            var outcome = batch is { WasSent: true, HasRows: true }
                ? FindOutcome(batch, fault)
                : CommitOutcome.NotWritten;
            if (outcome == CommitOutcome.Written)
            {
                return null;
            }

            var shouldRetry = outcome == CommitOutcome.NotWritten && mayRetry && !_watcher.IsAway;
            if (shouldRetry)
            {
                return Write(requests, mayRetry: false);
            }

            StoreException.NoteIn(_faults, fault);
            return outcome == CommitOutcome.Unknown ? Unknown : Unavailable;
        }
    }

    private Batch Decide(List<WriteRequest> requests, CellContext context)
    {
        Batch? batch;
        do
        {
            batch = TryDecide(requests);
        } while (batch is null);

        _lastStep(batch, context);
        return batch;
    }

    /// <summary>
    /// A request that throws is refused alone, and taken off the list. It may have left half of its changes in the batch,
    /// so the result is then null, and the others must be decided again.
    /// </summary>
    private Batch? TryDecide(List<WriteRequest> requests)
    {
        var batch = new Batch(_replica.Current, _policy, _time.GetUtcNow());

        // No request is decided with a membership that has ended, not even one that a restore has brought back.
        batch.RemoveExpired();
        for (var index = 0; index < requests.Count || TryTakeAnother(requests, batch); index++)
        {
            var request = requests[index];
            try
            {
                request.Decide(batch);
            }
            catch (Exception fault)
            {
                LogDefect(_log, fault);
                requests.Remove(request);
                request.Outcome.SetResult(Defect);
                return null;
            }

            batch.RemoveExpired();
        }

        return batch;
    }

    private bool TryTakeAnother(List<WriteRequest> requests, Batch batch)
    {
        var hasRoom = requests.Count < MaxRequestsInBatch && batch.JournalRows.Count < MaxRowsInBatch;
        if (!hasRoom || _waiting.TryTake() is not { } request)
        {
            return false;
        }

        requests.Add(request);
        return true;
    }

    /// <returns>False if another node wrote first. The requests must then be decided again.</returns>
    private bool TryCommit(Batch batch, CellContext context)
    {
        var started = _database.Time.GetTimestamp();
        var committer = _connection.Committer;
        var heldLock = committer?.HoldsLock == true;
        _replica.Expect(batch);
        var leases = committer is null ? CommitToFile(batch, context) : committer.TryCommit(batch);
        if (leases is null)
        {
            var isUnexplained = committer is null ? ReferenceEquals(_replica.Current, batch.Start) : heldLock;
            return isUnexplained ? throw new StoreException(NoRowChanged) : false;
        }

        CommitTime.Record(_database.Time.GetElapsedTime(started).TotalSeconds);
        NoteCommitted(batch);
        if (batch.HasRows)
        {
            _replica.ReadLease.WaitForOthers(batch.Result.Version, leases);
        }

        return true;
    }

    /// <summary>SQLite has one node, and so no read leases. But an import may write beside that node.</summary>
    private List<ReadLeaseRow>? CommitToFile(Batch batch, CellContext context)
    {
        if (batch.TryCommit(context))
        {
            return [];
        }

        _replica.CatchUp(context);
        return null;
    }

    private CommitOutcome FindOutcome(Batch batch, Exception fault)
    {
        // Finding out can take long, and the health check must not say meanwhile that all is well.
        StoreException.NoteIn(_faults, fault);
        var outcome = UnansweredCommit.FindOutcome(_database, batch.Result.Position);
        if (outcome == CommitOutcome.Written)
        {
            NoteCommitted(batch);
            _replica.ReadLease.WaitForOthers(batch.Result.Version, known: null);
        }

        return outcome;
    }

    private void NoteCommitted(Batch batch)
    {
        _replica.Advance(batch);
        _faults.Clear();
    }

    [LoggerMessage(
        100,
        LogLevel.Error,
        "A request could not be decided, and is refused. This is a defect of the program."
    )]
    private static partial void LogDefect(ILogger log, Exception exception);
}
