using System.Collections.Immutable;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Polly.CircuitBreaker;

namespace PtsLdap.Sync;

/// <summary>Runs one job: in full at the start, on a timer and on request, and in part whenever it has work. Only one run changes things at a time.</summary>
internal sealed class SyncWorker(ISyncJob job, SessionFactory sessions, TimeProvider time, ILogger log)
{
    private readonly Channel<Request> _requests = Channel.CreateUnbounded<Request>();
    private readonly List<Request> _serving = [];
    private readonly RunHistory _history = new(job.Direction, time, log);
    private LdapSession? _session;
    private ReadAhead? _readAhead;
    private volatile RunRecord? _running;
    private DateTimeOffset _nextFull;
    private bool _needsFull = true;

    public ISyncJob Job => job;

    public DirectionStatus Status() => _history.Status(job, _session?.Server, (_running ?? _readAhead?.Run)?.Progress);

    /// <summary>Waits for a full run that starts after this call.</summary>
    public Task<RunReport> RequestFullRunAsync(Hold? approved = null)
    {
        var request = new Request(approved);
        _requests.Writer.TryWrite(request);
        return request.Done.Task;
    }

    public PlanReport Plan(bool ldif, CancellationToken cancellation)
    {
        using var session = sessions.Open(cancellation);
        return job.Plan(session, ldif, cancellation);
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        var breaker = new CircuitBreakerManualControl();
        var pipeline = Resilience.Build(time, breaker);
        try
        {
            while (true)
            {
                await WaitAsync(stopping);

                // Someone who asks for a run should not wait out a back-off, so a request ends the retries and starts them anew.
                using var retrying = CancellationTokenSource.CreateLinkedTokenSource(stopping);
                var retries = pipeline
                    .ExecuteAsync(async _ => await StepAsync(retrying, stopping), retrying.Token)
                    .AsTask();
                await ((Task)retries).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (retrying.IsCancellationRequested)
                {
                    await breaker.CloseAsync(stopping);
                }

                await retrying.CancelAsync();
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await (_readAhead?.Done ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _session?.Dispose();
            (_session, _readAhead, _needsFull) = (null, null, true);
            TakeRequests();
            _serving.ForEach(request => request.Done.TrySetCanceled(stopping));
            _serving.Clear();
        }
    }

    private async Task WaitAsync(CancellationToken stopping)
    {
        stopping.ThrowIfCancellationRequested();
        if (_needsFull)
        {
            return;
        }

        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Task[] full = _readAhead is { } reading
            ? [reading.Done]
            :
            [
                _requests.Reader.WaitToReadAsync(waiting.Token).AsTask(),
                Task.Delay(new TimeSpan(Math.Max(0, (_nextFull - time.GetUtcNow()).Ticks)), time, waiting.Token),
            ];
        await Task.WhenAny([job.WaitForWorkAsync(waiting.Token), .. full]);
        await waiting.CancelAsync();
        stopping.ThrowIfCancellationRequested();
    }

    private async Task StepAsync(CancellationTokenSource retrying, CancellationToken stopping)
    {
        if (_readAhead is null && (TakeRequests() || _needsFull || time.GetUtcNow() >= _nextFull))
        {
            _needsFull |= _serving.Any(request => request.Approved is not null);
            if (!_needsFull)
            {
                _readAhead = StartReadingAhead(stopping);
                return;
            }
        }

        var finished = _readAhead is { Done.IsCompleted: true } || _needsFull ? _readAhead : null;
        var serves = _needsFull || finished is not null;
        var (started, run) = (finished?.Started ?? time.GetUtcNow(), _running = new RunRecord(full: false));
        Exception? failure = null;
        try
        {
            if (finished is not null)
            {
                _readAhead = null;
                _needsFull |= !await finished.Done;
            }

            var session = Connect(stopping);
            run.Full = _needsFull;
            await job.RunAsync(
                session,
                run,
                serves
                    ? [.. _serving.SelectMany(request => request.Approved?.Removals ?? [])]
                    : ImmutableHashSet<string>.Empty,
                stopping
            );
        }
        catch (Exception fault) when (!stopping.IsCancellationRequested)
        {
            failure = fault;
            Disconnect(avoid: fault is DirectoryFaultException);
            _ = InterruptOnRequestAsync(retrying);
            throw;
        }
        finally
        {
            (_running, _needsFull) = (null, failure is not null);
            if (!stopping.IsCancellationRequested)
            {
                Finish(_history.Add(started, run, serves || run.Full, failure, job.State), serves);
            }
        }
    }

    private void Finish(RunReport report, bool serves)
    {
        if (!serves)
        {
            return;
        }

        _nextFull = time.GetUtcNow() + job.Interval;
        _serving.ForEach(request => request.Done.TrySetResult(report));
        _serving.Clear();
    }

    private ReadAhead StartReadingAhead(CancellationToken stopping)
    {
        var run = new RunRecord(full: true);
        return new ReadAhead(
            time.GetUtcNow(),
            run,
            Task.Factory.StartNew(Read, stopping, TaskCreationOptions.LongRunning, TaskScheduler.Default)
        );

        bool Read()
        {
            using var session = sessions.Open(stopping);
            return job.TryReadAhead(session, run, stopping);
        }
    }

    private async Task InterruptOnRequestAsync(CancellationTokenSource retrying)
    {
        if (await _requests.Reader.WaitToReadAsync(retrying.Token))
        {
            await retrying.CancelAsync();
        }
    }

    private bool TakeRequests()
    {
        while (_requests.Reader.TryRead(out var request))
        {
            _serving.Add(request);
        }

        return _serving.Count > 0;
    }

    private LdapSession Connect(CancellationToken stopping)
    {
        if (_session is { IsOpen: true })
        {
            return _session;
        }

        // Another server may be behind the one that was written to.
        var last = _session?.Server;
        Disconnect(avoid: false);
        _session = sessions.Open(stopping);
        _needsFull |= _session.Server != last;
        return _session;
    }

    private void Disconnect(bool avoid)
    {
        if (avoid && _session is not null)
        {
            sessions.Avoid(_session.Server);
        }

        _session?.Dispose();
        _session = null;
    }

    private sealed record Request(Hold? Approved)
    {
        public TaskCompletionSource<RunReport> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    private sealed record ReadAhead(DateTimeOffset Started, RunRecord Run, Task<bool> Done);
}
