using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Running;

/// <summary>Tries again and again, on another thread, to open a better server than the one in use.</summary>
internal sealed class BetterServerSearch : IDisposable
{
    private readonly CancellationTokenSource _ended = new();
    private bool _wasTaken;

    /// <param name="tryOpen">Gives null if there is no better server just now.</param>
    public BetterServerSearch(Func<ChosenServer?> tryOpen, TimeSpan interval, TimeProvider time)
    {
        Result = SearchAsync(tryOpen, interval, time, _ended.Token);
    }

    public Task<ChosenServer> Result { get; }

    /// <summary>Gives null while the search goes on. The caller must dispose the session that it takes.</summary>
    public ChosenServer? TakeResult()
    {
        if (!Result.IsCompleted)
        {
            return null;
        }

        _wasTaken = true;
        return Result.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        _ended.Cancel();
        _ended.Dispose();
        if (!_wasTaken)
        {
            _ = Result.ContinueWith(
                found => found.Result.Session.Dispose(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
        }
    }

    private static async Task<ChosenServer> SearchAsync(
        Func<ChosenServer?> tryOpen,
        TimeSpan interval,
        TimeProvider time,
        CancellationToken ended
    )
    {
        while (true)
        {
            await Task.Delay(interval, time, ended).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            if (tryOpen() is { } better)
            {
                return better;
            }
        }
    }
}
