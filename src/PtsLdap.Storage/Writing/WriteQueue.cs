namespace PtsLdap.Storage.Writing;

/// <summary>The requests that wait for the writer. Their callers take turns. Any thread may add, and one takes.</summary>
internal sealed class WriteQueue
{
    private const int MaxWaiting = 10_000;

    private readonly FairTurns<WriteRequest> _requests = new();
    private bool _isClosed;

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
            Monitor.Pulse(_requests);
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

    /// <summary>Waits for a request. Gives null once the queue is closed and empty.</summary>
    public WriteRequest? Take()
    {
        lock (_requests)
        {
            var request = TryTake();
            while (request is null && !_isClosed)
            {
                Monitor.Wait(_requests);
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
}
