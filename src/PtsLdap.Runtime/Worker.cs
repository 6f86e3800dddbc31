namespace PtsLdap.Runtime;

/// <summary>
/// Work that goes on in rounds until the server stops. A round that fails is logged and tried again, and the worker is
/// unhealthy until it has done its job once more.
/// </summary>
/// <remarks>
/// This is no BackgroundService. The failure of one of those ends the host, and file servers need their reads to go on.
/// And its stop gives up at the host's time limit, which could lose audit lines.
/// </remarks>
/// <param name="name">What the log and the health state call the worker, such as "audit log".</param>
/// <param name="interval">The pause between two rounds.</param>
public abstract class Worker(string name, TimeSpan interval, TimeProvider time, ILogger log) : IHealthSource
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    private readonly FaultLog _faults = new(
        log,
        $"The {name} has failed, and is tried again.",
        $"The {name} works again."
    );
    private TimeSpan _growingPause = FirstPause;
    private volatile bool _isOutOfService;

    /// <summary>What has gone wrong, in sentences; null if nothing has.</summary>
    public string? Fault => _faults.Description;

    /// <summary>What the health state says while the rounds work.</summary>
    protected virtual Finding Result => Finding.Well(name, "its latest round has worked");

    protected TimeProvider Time => time;

    protected ILogger Log => log;

    /// <summary>It throws nothing. Even if it is stopped before it begins, it finishes what it must.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            await TryAsync(DoRoundAsync, stopping);
        }

        await TryAsync(_ => FinishAsync(), stopping);
    }

    public IEnumerable<Finding> Findings()
    {
        if (Fault is not { } fault)
        {
            return [Result];
        }

        var notReady = $"the {name} has failed, and is being restarted: the server's log says why";
        return [Finding.Failure(name, fault) with { NotReady = _isOutOfService ? notReady : null }];
    }

    /// <summary>One round. It must be safe to call again after it has failed.</summary>
    protected abstract Task WorkAsync(CancellationToken stopping);

    protected virtual Task WaitForWorkAsync(CancellationToken stopping) => time.PauseAsync(interval, stopping);

    /// <summary>Runs once when the server stops, even if the latest round has failed.</summary>
    protected virtual Task FinishAsync() => Task.CompletedTask;

    /// <summary>
    /// Whether /readyz gives 503 for a fault. One that explains itself usually lies outside this node, or leaves its
    /// answers right, so sending the callers elsewhere would not help.
    /// </summary>
    protected virtual bool TakesNodeOutOfService(Exception fault) => !ExplainedException.IsExplained(fault);

    /// <summary>Whether a fault is tried again every second. Otherwise the pause grows, up to a minute.</summary>
    protected virtual bool IsRetriedSoon(Exception fault) => ExplainedException.IsExplained(fault);

    /// <summary>A round that lasts long calls this once it has shown that it works.</summary>
    protected void NoteWell()
    {
        _growingPause = FirstPause;
        _faults.Clear();
    }

    private async Task DoRoundAsync(CancellationToken stopping)
    {
        await WorkAsync(stopping);
        stopping.ThrowIfCancellationRequested();
        NoteWell();
        await WaitForWorkAsync(stopping);
    }

    private async Task TryAsync(Func<CancellationToken, Task> step, CancellationToken stopping)
    {
        try
        {
            await step(stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The server stops.
        }
        catch (Exception fault)
        {
            _isOutOfService = TakesNodeOutOfService(fault);
            _faults.Note(fault);
            await time.PauseAsync(PauseAfter(fault), stopping);
        }
    }

    /// <summary>An outage may end at any moment. A defect is likely to repeat, so its pause grows.</summary>
    private TimeSpan PauseAfter(Exception fault)
    {
        if (IsRetriedSoon(fault))
        {
            return FirstPause;
        }

        var pause = _growingPause;
        _growingPause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
        return pause;
    }
}
