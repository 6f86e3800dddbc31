namespace PtsLdap.Runtime;

/// <summary>Wakes the one loop that waits for it. A signal that comes while the loop is busy ends its next wait.</summary>
public sealed class Signal(TimeProvider time)
{
    private volatile TaskCompletionSource _raised = NewSource();

    public void Raise() => _raised.TrySetResult();

    /// <summary>Blocks the calling thread.</summary>
    public void Wait(TimeSpan limit)
    {
        // As in Waiting.Sleep, the system's clock must need no thread of the pool.
        if (time == TimeProvider.System)
        {
            _raised.Task.Wait(limit);
        }
        else
        {
            Task.WaitAny(_raised.Task, Task.Delay(limit, time));
        }
        Lower();
    }

    public async Task WaitAsync(TimeSpan limit, CancellationToken cancellation)
    {
        await _raised.Task.WaitAtMostAsync(limit, time, cancellation);
        cancellation.ThrowIfCancellationRequested();
        Lower();
    }

    private static TaskCompletionSource NewSource() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>A signal that is raised just now is not lost, because the loop does its work after this.</summary>
    private void Lower()
    {
        if (_raised.Task.IsCompleted)
        {
            Interlocked.Exchange(ref _raised, NewSource());
        }
    }
}
