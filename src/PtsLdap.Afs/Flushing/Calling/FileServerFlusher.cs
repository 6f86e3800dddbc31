using Polly;
using Polly.Retry;
using PtsLdap.Afs.Flushing.Locating;
using PtsLdap.Features.Flushing;
using PtsLdap.Protection.Revocation;
using PtsLdap.Rx.Client;
using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>Works off the queue of one file server, at a pace that the server can bear.</summary>
internal sealed partial class FileServerFlusher(
    FileServer server,
    JournalPosition start,
    FlushSettings settings,
    Func<IReadOnlyList<ServiceKey>> keys,
    TimeProvider time,
    ILogger log
) : IDisposable
{
    // For each user, a file server walks all its clients while it holds a lock that every call needs. So after a slow
    // call it is left alone for this many times as long.
    private const int RestFactor = 4;

    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan IdleCheckInterval = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan PauseWithinSweep = TimeSpan.FromMilliseconds(10);

    // A file server delays a caller whom it has refused ten times.
    private static readonly TimeSpan PauseAfterRefusal = TimeSpan.FromSeconds(15);

    private readonly FileServerConnection _connection = new(server, keys, time);
    private readonly Signal _wakeUp = new(time);
    private volatile Health _health = new(IsUp: false, LastAnswer: null, LastError: null, LastErrorTime: null);
    private TimeSpan _quickestCall = TimeSpan.MaxValue;

    public FileServer Server => server;

    public FlushQueue Queue { get; } = new(start, time);

    private DateTime Now => time.GetUtcNow().UtcDateTime;

    /// <summary>Call this after adding to the queue. </summary>
    public void WakeUp() => _wakeUp.Raise();

    /// <param name="version">The journal's last row.</param>
    public FileServerStatus Status(long version)
    {
        var health = _health;
        var backlog = Queue.Measure();
        var lag = time.GetUtcNow() - backlog.Since ?? TimeSpan.Zero;
        return new FileServerStatus(
            server.Addresses,
            health.IsUp,
            backlog.FlushedThrough,
            RowsBehind: Math.Max(0, version - backlog.FlushedThrough),
            backlog.Count,
            Math.Round(lag.TotalSeconds, digits: 3),
            health.LastAnswer,
            health.LastError,
            health.LastErrorTime
        );
    }

    /// <summary>Ends only by cancellation.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        var retry = BuildRetry();
        while (true)
        {
            var targets = Queue.Take();
            var isProbeDue = _health.LastAnswer is not { } lastAnswer || (Now - lastAnswer).Duration() >= ProbeInterval;
            if (targets.Count == 0 && !isProbeDue)
            {
                await _wakeUp.WaitAsync(Queue.HasWork ? PauseWithinSweep : IdleCheckInterval, stopping);
                continue;
            }

            var length = await retry.ExecuteAsync(token => CallAsync(targets, token), stopping);
            Queue.CompleteTaken();
            await RestAsync(length, stopping);
        }
    }

    public void Dispose() => _connection.Dispose();

    private ResiliencePipeline BuildRetry()
    {
        var retry = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<RxException>().Handle<AfsException>(),
            MaxRetryAttempts = int.MaxValue,
            BackoffType = DelayBackoffType.Exponential,
            Delay = TimeSpan.FromMilliseconds(100),
            MaxDelay = TimeSpan.FromSeconds(3),
            UseJitter = true,
            DelayGenerator = attempt =>
                ValueTask.FromResult(FixedPauseAfter(attempt.Outcome.Exception, attempt.AttemptNumber)),
        };
        return new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(retry)
            .Build();
    }

    /// <summary>A first refusal may come from a server that has restarted, and a new connection mends that.</summary>
    private static TimeSpan? FixedPauseAfter(Exception? fault, int attemptNumber) =>
        fault is AfsException && attemptNumber > 0 ? PauseAfterRefusal : null;

    private async ValueTask<TimeSpan> CallAsync(List<FlushTarget> targets, CancellationToken cancellation)
    {
        try
        {
            var length = await _connection.FlushAsync(targets, cancellation);
            if (!_health.IsUp)
            {
                LogAnswers(log, server.Name);
            }

            _health = _health with { IsUp = true, LastAnswer = Now };
            return length;
        }
        catch (Exception fault) when (fault is RxException or AfsException)
        {
            if (_health.IsUp || _health.LastError != fault.Message)
            {
                LogFails(log, server.Name, fault.Message);
            }

            _health = _health with { IsUp = false, LastError = fault.Message, LastErrorTime = Now };
            throw;
        }
    }

    /// <summary>
    /// A small change ends the rest after a slow call. Nothing gets past the limit of the settings.
    /// </summary>
    private async Task RestAsync(TimeSpan callLength, CancellationToken stopping)
    {
        // The quickest call tells the time that the network takes, which is no burden to the server.
        _quickestCall = callLength < _quickestCall ? callLength : _quickestCall;
        var rest = (callLength - _quickestCall) * RestFactor;
        var interval = TimeSpan.FromSeconds(1) / settings.MaxCallsPerSecond;
        var started = time.GetTimestamp();
        TimeSpan rested;
        do
        {
            await Task.Delay(interval, time, stopping);
            rested = time.GetElapsedTime(started);
        } while (rested < rest && rested < LongestRest && !Queue.HasSmallChange);
    }

    [LoggerMessage(410, LogLevel.Information, "The file server {Server} takes flushes.")]
    private static partial void LogAnswers(ILogger log, string server);

    [LoggerMessage(
        411,
        LogLevel.Warning,
        "The file server {Server} is not being flushed: {Cause}. "
            + "Its connected users keep their rights until it catches up."
    )]
    private static partial void LogFails(ILogger log, string server, string cause);

    private sealed record Health(bool IsUp, DateTime? LastAnswer, string? LastError, DateTime? LastErrorTime);
}
