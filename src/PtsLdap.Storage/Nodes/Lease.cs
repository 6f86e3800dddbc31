using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Nodes;

/// <summary>What the store holds of a lease. The names are stored.</summary>
/// <param name="Beat">A counter that rises each time that the lease is taken, renewed or given up.</param>
internal sealed record LeaseState(string? Holder, long Beat);

/// <summary>
/// Chooses the one node that does some work. <see cref="Heartbeat"/> takes and renews it. On SQLite the node is alone,
/// and always holds it.
/// </summary>
/// <remarks>
/// No clocks are compared. The holder raises a counter with each heartbeat. Another node takes the lease when it has
/// itself seen that counter stand still for a whole term.
/// </remarks>
public abstract class Lease(Cluster cluster, TimeProvider time)
{
    internal static readonly TimeSpan Term = TimeSpan.FromSeconds(8);

    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(100);

    private volatile Reading _latest = new(new LeaseState(Holder: null, Beat: -1), time.GetTimestamp());
    private volatile bool _isWanted;

    public bool IsHeld
    {
        get
        {
            var latest = _latest;
            var isOurs = latest.IsOwnWrite && latest.State.Holder == cluster.Node;
            return !cluster.IsShared || MayWork(isOurs, time.GetElapsedTime(latest.Since));
        }
    }

    /// <summary>The holder, as of this node's last heartbeat.</summary>
    internal string? Holder => _latest.State.Holder;

    /// <summary>Whether this node takes the lease even from a holder that lives.</summary>
    private protected virtual bool HasPriority => false;

    /// <summary>
    /// Asks for the lease. If this node gets it, the work runs, and is cancelled when the lease is lost. If another node
    /// holds it, this returns at once.
    /// </summary>
    /// <returns>Whether this node has held the lease, and has lost it.</returns>
    public async Task<bool> WorkIfHeldAsync(Func<CancellationToken, Task> work, CancellationToken stopping)
    {
        _isWanted = true;
        while (!IsHeld)
        {
            if (Holder is { } holder && holder != cluster.Node)
            {
                return false;
            }

            await Task.Delay(CheckInterval, time, stopping);
        }

        try
        {
            await Waiting.TogetherAsync([work, WaitUntilLostAsync], stopping);
            stopping.ThrowIfCancellationRequested();
            return true;
        }
        catch
        {
            // The next heartbeat gives the lease up, so that another node can do the work.
            _isWanted = false;
            throw;
        }
    }

    /// <summary>Takes, renews or gives up the lease, unless another node has just done so.</summary>
    internal void Update(CellContext context, bool isLeaving)
    {
        var startedAt = time.GetTimestamp();
        var stored = Read(context);
        if (stored != _latest.State)
        {
            _latest = new Reading(stored, time.GetTimestamp());
        }

        var isOurs = stored.Holder == cluster.Node;
        var hasExpired = time.GetElapsedTime(_latest.Since) > Term;
        var isAvailable = stored.Holder is null || isOurs || hasExpired || HasPriority;
        var takes = _isWanted && !isLeaving && isAvailable;
        var next = new LeaseState(takes ? cluster.Node : null, stored.Beat + 1);
        if ((takes || isOurs) && TryReplace(context, stored, next))
        {
            _latest = new Reading(next, startedAt, IsOwnWrite: true);
        }
    }

    /// <param name="isOurs">Whether this node has itself written the lease's latest state, and holds it.</param>
    /// <param name="unchangedFor">For how long the lease has not been renewed, as far as this node knows.</param>
    private protected abstract bool MayWork(bool isOurs, TimeSpan unchangedFor);

    private protected abstract LeaseState Read(CellContext context);

    /// <returns>False if the store no longer holds what was read.</returns>
    private protected abstract bool TryReplace(CellContext context, LeaseState read, LeaseState next);

    private async Task WaitUntilLostAsync(CancellationToken term)
    {
        while (IsHeld)
        {
            await Task.Delay(cluster.IsShared ? CheckInterval : Timeout.InfiniteTimeSpan, time, term);
        }
    }

    /// <param name="Since">The timestamp at which this node first read the state, or began to write it.</param>
    /// <param name="IsOwnWrite">A state that only names this node may be old, because an earlier process has left it.</param>
    private sealed record Reading(LeaseState State, long Since, bool IsOwnWrite = false);
}
