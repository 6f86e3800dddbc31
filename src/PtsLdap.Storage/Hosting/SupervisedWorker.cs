using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace PtsLdap.Storage.Hosting;

/// <summary>
/// A hosted service whose work must go on until the server stops. If the work throws or returns early, that is logged,
/// and the work is started again after a pause. The worker is unhealthy from the failure until it has recovered.
/// </summary>
/// <remarks>
/// This is no <see cref="BackgroundService"/>, for two reasons. The failure of one of those ends the host, and file
/// servers need their reads to go on. And its stop gives up at the host's time limit, which could lose audit lines.
/// </remarks>
/// <param name="name">What the log and /readyz call the worker, such as "audit log".</param>
public abstract partial class SupervisedWorker(string name, TimeProvider time, ILogger log)
    : IHostedService,
        IHealthCheck,
        IDisposable
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    // Restarted work is first checked after this long, so that work which fails again at once never seems healthy.
    private static readonly TimeSpan RecoveryCheckInterval = TimeSpan.FromSeconds(2);

    private readonly CancellationTokenSource _stopping = new();
    private Task _supervising = Task.CompletedTask;
    private TimeSpan _nextPause = FirstPause;
    private volatile bool _hasFailed;

    /// <summary>
    /// Starts the work even if the server is already stopping: Rx may have acknowledged a change by then.
    /// </summary>
    public Task StartAsync(CancellationToken cancellationToken)
    {
        _supervising = Task.Run(() => SuperviseAsync(_stopping.Token), CancellationToken.None);
        return Task.CompletedTask;
    }

    /// <summary>Waits for the work to end, for as long as that takes.</summary>
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await CancelWorkAsync();
        await _supervising;
    }

    /// <summary>The exception is left out, because anyone may read /readyz.</summary>
    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        var result = _hasFailed
            ? HealthCheckResult.Unhealthy($"the {name} has failed, and is being restarted: the server's log says why")
            : HealthCheckResult.Healthy();
        return Task.FromResult(result);
    }

    public void Dispose()
    {
        _stopping.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Tells the work to end, and does not wait for it.</summary>
    protected Task CancelWorkAsync() => _stopping.CancelAsync();

    /// <summary>
    /// Does the work until the token is cancelled. It must be safe to call again after it has failed. Work that has
    /// failed is called once more when the server stops, with a cancelled token, so that it can finish what it must.
    /// </summary>
    protected abstract Task RunAsync(bool isRestart, CancellationToken stopping);

    /// <summary>Whether the latest call of <see cref="RunAsync"/>, which is still running, has done its job.</summary>
    protected abstract bool HasRecovered();

    private async Task SuperviseAsync(CancellationToken stopping)
    {
        while (true)
        {
            var isLastAttempt = stopping.IsCancellationRequested;
            try
            {
                await RunUntilStoppedAsync(stopping);
                return;
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }
            catch (Exception fault) when (isLastAttempt)
            {
                LogFailedAtStop(log, name, fault);
                return;
            }
            catch (Exception fault)
            {
                _hasFailed = true;
                LogFailed(log, name, _nextPause.TotalSeconds, fault);
            }

            await Task.Delay(_nextPause, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _nextPause = _nextPause * 2 < LongestPause ? _nextPause * 2 : LongestPause;
        }
    }

    private async Task RunUntilStoppedAsync(CancellationToken stopping)
    {
        var running = RunAsync(isRestart: _hasFailed, stopping);
        await Task.WhenAll(running, WatchForRecoveryAsync(running));
        if (!stopping.IsCancellationRequested)
        {
            throw new InvalidOperationException($"The {name} ended, though the server is not stopping.");
        }
    }

    private async Task WatchForRecoveryAsync(Task running)
    {
        while (_hasFailed && !running.IsCompleted)
        {
            await running.WaitAsync(RecoveryCheckInterval, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!running.IsCompleted && HasRecovered())
            {
                _hasFailed = false;
                _nextPause = FirstPause;
                LogRecovered(log, name);
            }
        }
    }

    [LoggerMessage(
        130,
        LogLevel.Error,
        "The {Worker} has failed, and is restarted in {Seconds} s. Reads go on, and /readyz gives 503 until it works."
    )]
    private static partial void LogFailed(ILogger log, string worker, double seconds, Exception exception);

    [LoggerMessage(131, LogLevel.Information, "The {Worker} works again.")]
    private static partial void LogRecovered(ILogger log, string worker);

    [LoggerMessage(132, LogLevel.Error, "The {Worker} failed while the server was stopping.")]
    private static partial void LogFailedAtStop(ILogger log, string worker, Exception exception);
}
