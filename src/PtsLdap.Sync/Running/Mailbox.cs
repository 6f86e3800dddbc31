using System.Text.Json;

namespace PtsLdap.Sync;

/// <summary>What is asked of the node that runs the sync.</summary>
/// <param name="Run">Whether to run in full before answering.</param>
/// <param name="Approved">The ids of held plans that may be carried out.</param>
internal sealed record Errand(bool Run = false, string[]? Approved = null);

/// <summary>Carries errands between nodes through the store, which is all that they share.</summary>
internal sealed class Mailbox(CellStore store, TimeProvider time)
{
    private const string Errands = "sync-errand";
    private const string Replies = "sync-reply";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(200);

    /// <summary>Leaves an errand that nobody waits for.</summary>
    public Task LeaveAsync(Errand errand) =>
        store.Memos.WriteAsync([(Errands, 0, JsonSerializer.Serialize(errand))], needsLease: false);

    /// <summary>If the leader dies meanwhile, the next one finds the errand.</summary>
    public async Task<SyncStatus> SendAsync(Errand errand, CancellationToken cancellation)
    {
        var number = Random.Shared.Next(1, int.MaxValue);
        await store.Memos.WriteAsync([(Errands, number, JsonSerializer.Serialize(errand))], needsLease: false);
        try
        {
            while (true)
            {
                await Task.Delay(Poll / 2, time, cancellation);
                if (
                    store.Memos.Read(Replies).TryGetValue(number, out var reply)
                    && JsonSerializer.Deserialize<SyncStatus>(reply) is { } status
                )
                {
                    return status;
                }
            }
        }
        finally
        {
            await store.Memos.WriteAsync([(Errands, number, null), (Replies, number, null)], needsLease: false);
        }
    }

    public async Task ServeAsync(Func<Errand, Task<SyncStatus>> carryOut, CancellationToken term)
    {
        var inHand = new Dictionary<int, Task<SyncStatus>>();
        while (!term.IsCancellationRequested)
        {
            try
            {
                var errands = store.Memos.Read(Errands);
                foreach (var (number, errand) in errands.Where(memo => !inHand.ContainsKey(memo.Key)))
                {
                    inHand[number] = carryOut(JsonSerializer.Deserialize<Errand>(errand) ?? new Errand());
                }

                foreach (var (number, done) in inHand.Where(work => work.Value.IsCompleted).ToList())
                {
                    var reply =
                        done.IsCompletedSuccessfully && number != 0 && errands.ContainsKey(number)
                            ? JsonSerializer.Serialize(await done)
                            : null;
                    if (done.IsCompletedSuccessfully)
                    {
                        await store.Memos.WriteAsync([(Errands, number, null), (Replies, number, reply)]);
                    }

                    inHand.Remove(number);
                }
            }
            catch (StoreException)
            {
                // The store logs its own faults, and the errands will still be there.
            }

            await Task.Delay(Poll, time, term).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
