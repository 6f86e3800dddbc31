namespace PtsLdap.Web;

/// <summary>Counts failed sign-ins by address or by name. An attempt counts from its start, so that many at once cannot slip through.</summary>
internal sealed class Attempts(TimeProvider time)
{
    public const int Allowed = 10;

    private const int MaxKeys = 100_000;

    private readonly Dictionary<string, (long Since, int Count)> _counts = [];

    public static TimeSpan Window { get; } = TimeSpan.FromMinutes(5);

    public bool TryBegin(string key)
    {
        lock (_counts)
        {
            if (_counts.Count >= MaxKeys)
            {
                foreach (var (old, _) in _counts.Where(pair => time.GetElapsedTime(pair.Value.Since) >= Window))
                {
                    _counts.Remove(old);
                }
            }

            var known = _counts.TryGetValue(key, out var seen);
            seen = known && time.GetElapsedTime(seen.Since) < Window ? seen : (time.GetTimestamp(), 0);
            if (seen.Count >= Allowed || (!known && _counts.Count >= MaxKeys))
            {
                return false;
            }

            _counts[key] = (seen.Since, seen.Count + 1);
            return true;
        }
    }

    /// <summary>Takes back an attempt that did not fail.</summary>
    public void Forgive(string key)
    {
        lock (_counts)
        {
            if (_counts.Remove(key, out var seen) && seen.Count > 1)
            {
                _counts[key] = (seen.Since, seen.Count - 1);
            }
        }
    }
}
