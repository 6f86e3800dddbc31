namespace PtsLdap.Runtime;

/// <summary>The ways to wait. Each goes by a <see cref="TimeProvider"/>, so that a test can supply the clock.</summary>
public static class Waiting
{
    /// <summary>Blocks the calling thread.</summary>
    public static void Sleep(this TimeProvider time, TimeSpan length)
    {
        if (time != TimeProvider.System)
        {
            Task.Delay(length, time).Wait();
            return;
        }

        // The system's timers need a free thread of the pool, and stalled queries may hold them all.
#pragma warning disable RS0030
        Thread.Sleep(length);
#pragma warning restore RS0030
    }

    /// <summary>Cancellation ends the pause, and throws nothing.</summary>
    public static async Task PauseAsync(this TimeProvider time, TimeSpan length, CancellationToken cancellation) =>
        await Task.Delay(length, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Waits for a task to end, for a limited time. It throws nothing, however the wait ends.</summary>
    public static async Task WaitAtMostAsync(
        this Task task,
        TimeSpan limit,
        TimeProvider time,
        CancellationToken cancellation = default
    ) => await task.WaitAsync(limit, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>
    /// Runs the parts of some work until one ends, and then cancels the others and waits for them. So no part's fault
    /// stays hidden while the others go on.
    /// </summary>
    public static async Task TogetherAsync(IEnumerable<Func<CancellationToken, Task>> parts, CancellationToken stopping)
    {
        using var together = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var running = parts.Select(part => Task.Run(() => part(together.Token), CancellationToken.None)).ToList();
        var firstToEnd = await Task.WhenAny(running);
        await together.CancelAsync();
        await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await firstToEnd;
    }
}
