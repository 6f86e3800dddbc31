using System.Diagnostics;
using Polly;
using Polly.CircuitBreaker;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Running;

/// <summary>
/// Runs one job: in full at the start, on a timer and on request, and in part whenever the job has work. Only one run
/// changes things at a time.
/// </summary>
/// <remarks>
/// The worker is a state machine. <see cref="ChooseStep"/> picks a step for the current state, and the step leads to
/// the next state:
/// <code>
/// state                    step             when                    next state    next state on failure
/// NeedsFullRun             FullRun          always                  UpToDate      NeedsFullRun
/// UpToDate                 FullRun          a hold is approved      UpToDate      NeedsFullRun
///                          StartReadAhead   requested, or due       ReadingAhead
///                          PartialRun       otherwise               UpToDate      NeedsFullRun
/// ReadingAhead             FinishReadAhead  the read has ended      UpToDate      NeedsFullRun
///                          PartialRun       otherwise               ReadingAhead  FailedWhileReadingAhead
/// FailedWhileReadingAhead  FinishReadAhead  always                  UpToDate      NeedsFullRun
/// </code>
/// </remarks>
internal sealed class SyncWorker(
    ISyncJob job,
    SessionFactory sessions,
    KeyValueStore values,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    private readonly FullRunRequests _requests = new();
    private readonly CachedSession _session = new(sessions, session => job.Judge(session, forRuns: true), time);
    private readonly RunHistory _history = new(job.Direction, values, time, log);
    private WorkerState _state = WorkerState.NeedsFullRun;
    private DateTimeOffset _nextFullRunAt;
    private volatile RunRecord? _currentRun;

    // Between steps, this is set exactly in the states ReadingAhead and FailedWhileReadingAhead.
    private ReadAhead? _readAhead;

    /// <summary>The removals that wait for approval, or null if there are none.</summary>
    public Hold? Hold => job.State.Hold;

    private bool MustRunInFull => _state is WorkerState.NeedsFullRun or WorkerState.FailedWhileReadingAhead;

    public DirectionStatus Status(StatusFilter? filter)
    {
        var activeRun = _currentRun ?? _readAhead?.Run;
        var state = _session.Describe(job.State);
        var status = _history.Status(state, job.Lag(), _session.Server, activeRun?.Progress);
        status = status with { Error = sessions.Settings.WithOwnKeys(status.Error) };
        return filter?.Apply(status, state) ?? status;
    }

    /// <summary>Waits for a full run that starts after this call.</summary>
    /// <param name="approvedHold">Removals that this run may carry out, or null.</param>
    public Task<RunReport> RequestFullRunAsync(Hold? approvedHold) => _requests.AddAsync(approvedHold);

    public PlanReport Plan(bool ldif, CancellationToken cancellation)
    {
        using var session = OpenForReading(cancellation);
        return job.Plan(session, ldif, cancellation);
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        var breaker = new CircuitBreakerManualControl();
        var retryPolicy = RetryPolicy.Build(job.Direction, time, breaker, log);

        try
        {
            while (true)
            {
                await WaitForReasonToStepAsync(stopping);
                await StepWithRetriesAsync(retryPolicy, breaker, stopping);
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await CleanUpAsync(stopping);
        }
    }

    public void Dispose() => _session.Dispose();

    /// <summary>It begins with the server that the runs use, so that both see the same.</summary>
    private LdapSession OpenForReading(CancellationToken cancellation) =>
        sessions.Open(session => job.Judge(session, forRuns: false), first: _session.Server, cancellation).Session;

    private async Task WaitForReasonToStepAsync(CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        if (MustRunInFull)
        {
            return;
        }

        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var reasons = new List<Task>();
        if (_readAhead is not null)
        {
            reasons.Add(_readAhead.Completion);
        }
        else
        {
            reasons.Add(_requests.WaitForNewAsync(waiting.Token));
            reasons.Add(Task.Delay(TimeUntilFullRun(), time, waiting.Token));
        }

        if (_session.BetterServerFound is { } betterServerFound)
        {
            reasons.Add(betterServerFound);
        }

        reasons.Add(job.WaitForWorkAsync(waiting.Token));
        await Task.WhenAny(reasons);
        await waiting.CancelAsync();
        stopping.ThrowIfCancellationRequested();
    }

    private TimeSpan TimeUntilFullRun()
    {
        var remaining = _nextFullRunAt - time.GetUtcNow();
        return remaining > TimeSpan.Zero ? remaining : TimeSpan.Zero;
    }

    /// <summary>
    /// Takes steps until one succeeds. Someone who asks for a run should not have to wait for the next retry, so a new
    /// request ends the retries and closes the circuit breaker. The worker's loop then starts again at once.
    /// </summary>
    private async Task StepWithRetriesAsync(
        ResiliencePipeline retryPolicy,
        CircuitBreakerManualControl breaker,
        CancellationToken stopping
    )
    {
        using var retries = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var attempts = retryPolicy.ExecuteAsync(async _ => await StepAsync(retries, stopping), retries.Token).AsTask();

        // Each failed run has recorded its own fault in the history.
        await attempts.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (retries.IsCancellationRequested)
        {
            await breaker.CloseAsync(stopping);
        }

        // This ends the waits that failed runs have started with EndRetriesOnRequestAsync.
        await retries.CancelAsync();
    }

    private async Task EndRetriesOnRequestAsync(CancellationTokenSource retries)
    {
        await _requests.WaitForNewAsync(retries.Token);
        await retries.CancelAsync();
    }

    private async Task StepAsync(CancellationTokenSource retries, CancellationToken stopping)
    {
        // A read that has begun is too old for a new request, which therefore waits for the next one.
        if (_readAhead is null)
        {
            _requests.AcceptNew();
        }

        var step = ChooseStep();
        if (step == WorkerStep.StartReadAhead)
        {
            _readAhead = ReadAhead.Start(job, () => OpenForReading(stopping), time, stopping);
            _state = WorkerState.ReadingAhead;
        }
        else
        {
            await RunAndRecordAsync(step, retries, stopping);
        }
    }

    private WorkerStep ChooseStep() =>
        _state switch
        {
            WorkerState.NeedsFullRun => WorkerStep.FullRun,

            WorkerState.UpToDate when _requests.AnyApproval => WorkerStep.FullRun,
            WorkerState.UpToDate when _requests.AnyAccepted || job.WantsFullRun => WorkerStep.StartReadAhead,
            WorkerState.UpToDate when time.GetUtcNow() >= _nextFullRunAt => WorkerStep.StartReadAhead,
            WorkerState.UpToDate => WorkerStep.PartialRun,

            WorkerState.ReadingAhead when _readAhead!.Completion.IsCompleted => WorkerStep.FinishReadAhead,
            WorkerState.ReadingAhead => WorkerStep.PartialRun,

            WorkerState.FailedWhileReadingAhead => WorkerStep.FinishReadAhead,

            _ => throw new UnreachableException(),
        };

    private WorkerState StateAfterRun(bool failed)
    {
        if (_readAhead is not null)
        {
            return failed ? WorkerState.FailedWhileReadingAhead : WorkerState.ReadingAhead;
        }

        return failed ? WorkerState.NeedsFullRun : WorkerState.UpToDate;
    }

    /// <summary>Runs the job and records the outcome. A failure is also thrown, so that it is retried.</summary>
    private async Task RunAndRecordAsync(WorkerStep step, CancellationTokenSource retries, CancellationToken stopping)
    {
        var started = step == WorkerStep.FinishReadAhead ? _readAhead!.Started : time.GetUtcNow();
        var run = new RunRecord(full: false) { Log = new ChangeLog(job.Direction, log) };
        _currentRun = run;
        Exception? failure = null;
        try
        {
            await RunJobAsync(step, run, stopping);
            _session.NoteSuccess();
        }
        catch (Exception fault) when (!stopping.IsCancellationRequested)
        {
            failure = fault;
            if (fault is DirectoryFaultException directoryFault)
            {
                _session.NoteFailure(directoryFault);
            }

            _session.Close();
            _ = EndRetriesOnRequestAsync(retries);
            throw;
        }
        finally
        {
            _currentRun = null;
            _state = StateAfterRun(failed: failure is not null);
            if (!stopping.IsCancellationRequested)
            {
                await RecordOutcomeAsync(step, started, run, failure);
            }
        }
    }

    private async Task RunJobAsync(WorkerStep step, RunRecord run, CancellationToken stopping)
    {
        var mustReadAll = step == WorkerStep.FullRun;
        if (step == WorkerStep.FinishReadAhead)
        {
            var reading = _readAhead!.Completion;
            _readAhead = null;
            var readAheadIsEnough = await reading;
            mustReadAll = !readAheadIsEnough || _state == WorkerState.FailedWhileReadingAhead;
        }

        // Another server may not yet have the changes that were written to the previous one.
        var previousServer = _session.Server;
        var session = _session.GetOrOpen(stopping);
        var serverChanged = session.Server != previousServer;
        run.Full = mustReadAll || serverChanged;

        var approved = step == WorkerStep.PartialRun ? ImmutableHashSet<string>.Empty : _requests.ApprovedRemovals();
        await job.RunAsync(session, run, approved, stopping);
    }

    /// <summary>A full run that failed also answers the requests: its report tells the callers why.</summary>
    private async Task RecordOutcomeAsync(WorkerStep step, DateTimeOffset started, RunRecord run, Exception? failure)
    {
        var endsFullRun = step is WorkerStep.FullRun or WorkerStep.FinishReadAhead;
        var report = await _history.AddAsync(
            started,
            run,
            full: endsFullRun || run.Full,
            failure,
            _session.Describe(job.State)
        );
        if (endsFullRun)
        {
            _nextFullRunAt = time.GetUtcNow() + job.Interval;
            _requests.AnswerAccepted(report);
            GarbageOfFullRuns.Release();
        }
    }

    private async Task CleanUpAsync(CancellationToken stopping)
    {
        if (_readAhead is not null)
        {
            Task reading = _readAhead.Completion;
            await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        _session.Close();
        _readAhead = null;
        _state = WorkerState.NeedsFullRun;
        _requests.CancelAll(stopping);
    }
}
