namespace PtsLdap.Sync.Running.Leading;

/// <summary>
/// Carries requests from other nodes to the leader, and its replies back. Nodes share nothing but the store, so each
/// request and each reply is a stored value there, and both sides poll. A reply has the same number as its request.
/// </summary>
internal sealed class LeaderRequestQueue(KeyValueStore values, TimeProvider time)
{
    private const string RequestTopic = "sync-errand";
    private const string ReplyTopic = "sync-reply";

    // A request with this number gets no reply. All other requests have a random number above it.
    private const int NoReplyNumber = 0;

    private static readonly TimeSpan RequestPollInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan ReplyPollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>Leaves a request for the leader, and does not wait for it to be carried out.</summary>
    public Task PostAsync(LeaderRequest request) => WriteRequestAsync(NoReplyNumber, request);

    /// <summary>Sends a request and waits for the reply. If the leader dies meanwhile, the next one replies.</summary>
    public async Task<SyncStatus> SendAsync(LeaderRequest request, CancellationToken cancellation)
    {
        var number = Random.Shared.Next(NoReplyNumber + 1, int.MaxValue);
        await WriteRequestAsync(number, request);
        try
        {
            while (true)
            {
                await Task.Delay(ReplyPollInterval, time, cancellation);
                if (ReadReply(number) is { } reply)
                {
                    return reply;
                }
            }
        }
        finally
        {
            // A stored value whose value is null is removed.
            await values.WriteAsync([(RequestTopic, number, null), (ReplyTopic, number, null)], needsLease: false);
        }
    }

    /// <summary>The leader's side: carries out requests, several at a time, until its term ends.</summary>
    public async Task ServeAsync(Func<LeaderRequest, Task<SyncStatus>> carryOut, CancellationToken term)
    {
        var started = new Dictionary<int, Task<SyncStatus>>();
        while (!term.IsCancellationRequested)
        {
            try
            {
                var requests = values.Read(RequestTopic);
                StartNew(requests, started, carryOut);
                await ReplyToCompletedAsync(requests, started);
            }
            catch (StoreException)
            {
                // The store logs its own faults, and the requests will still be there at the next poll.
            }

            await Task.Delay(RequestPollInterval, time, term).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static void StartNew(
        Dictionary<int, string> requests,
        Dictionary<int, Task<SyncStatus>> started,
        Func<LeaderRequest, Task<SyncStatus>> carryOut
    )
    {
        foreach (var (number, json) in requests)
        {
            if (!started.ContainsKey(number))
            {
                var request = JsonSerializer.Deserialize<LeaderRequest>(json) ?? LeaderRequest.StatusOnly;
                started[number] = carryOut(request);
            }
        }
    }

    /// <summary>A request whose work failed stays in the store, so the next poll starts it again.</summary>
    private async Task ReplyToCompletedAsync(
        Dictionary<int, string> requests,
        Dictionary<int, Task<SyncStatus>> started
    )
    {
        var completed = started.Where(pair => pair.Value.IsCompleted).ToList();
        foreach (var (number, work) in completed)
        {
            if (work.IsCompletedSuccessfully)
            {
                // A sender that gives up removes its request. Nobody would remove a reply to that request.
                var senderIsWaiting = number != NoReplyNumber && requests.ContainsKey(number);
                var reply = senderIsWaiting ? JsonSerializer.Serialize(await work) : null;
                await values.WriteAsync([(RequestTopic, number, null), (ReplyTopic, number, reply)]);
            }

            started.Remove(number);
        }
    }

    private Task WriteRequestAsync(int number, LeaderRequest request) =>
        values.WriteAsync([(RequestTopic, number, JsonSerializer.Serialize(request))], needsLease: false);

    private SyncStatus? ReadReply(int number)
    {
        var replies = values.Read(ReplyTopic);
        return replies.TryGetValue(number, out var json) ? JsonSerializer.Deserialize<SyncStatus>(json) : null;
    }
}
