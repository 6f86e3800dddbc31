namespace PtsLdap.Storage.Writing;

/// <summary>The requests that wait for the writer. Their callers take turns. Any thread may add, and one takes.</summary>
internal sealed class WriteQueue
{
    private const int MaxWaiting = 10_000;

    // The clock cannot time less. It limits what a request loses if the others do not come.
    private static readonly TimeSpan LongestGathering = TimeSpan.FromMilliseconds(1);

    private readonly FairTurns<WriteRequest> _requests = new();
    private bool _isClosed;
    private int _expected;
    private int _wakeAtCount;

    public int CountOf(string caller)
    {
        lock (_requests)
        {
            return _requests.CountOf(caller);
        }
    }

    /// <returns>False if the queue is full, or the server is stopping.</returns>
    public bool TryAdd(string caller, WriteRequest request)
    {
        lock (_requests)
        {
            if (_isClosed || _requests.Count >= MaxWaiting)
            {
                return false;
            }

            _requests.Enqueue(caller, request);
            if (_requests.Count == _wakeAtCount)
            {
                Monitor.Pulse(_requests);
            }
            return true;
        }
    }

    /// <summary>Gives null if none is waiting.</summary>
    public WriteRequest? TryTake()
    {
        lock (_requests)
        {
            while (_requests.Count > 0)
            {
                var request = _requests.Dequeue();
                if (request.TryTake())
                {
                    return request;
                }
            }

            return null;
        }
    }

    /// <summary>Call it before a batch is answered. Callers who send one change after another are back within moments.</summary>
    public void ExpectReturnOf(int answered)
    {
        lock (_requests)
        {
            _expected = _requests.Count + answered;
        }
    }

    /// <summary>
    /// Waits for a request, and a moment for those that are expected, so that they share one commit. Gives null once the queue
    /// is closed and empty.
    /// </summary>
    public WriteRequest? Take()
    {
        lock (_requests)
        {
            if (_expected > 1)
            {
                WaitForCount(_expected, LongestGathering);
            }

            var request = TryTake();
            while (request is null && !_isClosed)
            {
                WaitForCount(1, Timeout.InfiniteTimeSpan);
                request = TryTake();
            }

            return request;
        }
    }

    public void Close()
    {
        lock (_requests)
        {
            _isClosed = true;
            Monitor.Pulse(_requests);
        }
    }

    /// <summary>The caller must hold the lock.</summary>
    private void WaitForCount(int count, TimeSpan limit)
    {
        if (_requests.Count < count && !_isClosed)
        {
            _wakeAtCount = count;
            Monitor.Wait(_requests, limit);
        }
    }
}
