using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Storage.Nodes;

/// <summary>
/// This process's right to answer reads without asking the database, and its duty, as a writer, to wait for those of
/// others. So what one node has acknowledged, the next call sees on any other.
/// </summary>
/// <remarks>
/// <para>
/// A holder has a row in the table of leases. A poll that finds the row, and no commit of another process since the
/// row was asked for, makes the lease valid for <see cref="Term"/> from the poll's start. Once the holder has seen such
/// a commit, it never uses that row again, and deletes it. After a commit of its own, it moves the row on.
/// </para>
/// <para>
/// A writer reads the rows after its commit. If one is older than the commit, the writer waits until it is gone, or for
/// <see cref="LongestWait"/>. Every poll that missed the commit began before it, so by then no lease rests on one.
/// Each side measures only a length of time, on its own clock.
/// </para>
/// </remarks>
internal sealed class ReadLease(Database database)
{
    // Polls come this often during a lease. It is what a holder that lives costs another node's first change.
    public static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(40);

    // The difference allows for clocks that run at different rates.
    private static readonly TimeSpan Term = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan WaitInterval = TimeSpan.FromMilliseconds(5);

    // While other nodes keep writing, a lease would slow each of their commits. An idle node needs none.
    private static readonly TimeSpan QuietBeforeAsking = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan IdleBeforeReturning = TimeSpan.FromSeconds(10);

    private readonly long _stamp = Batch.NewStamp();
    private readonly Lock _lock = new();
    private Claim? _claim;
    private Task _writing = Task.CompletedTask;
    private long _othersVersion;
    private long _ownVersionOnEveryNode;

    // These are timestamps, and 0 stands for never.
    private long _confirmedAt;
    private long _lastReadAt;
    private long _quietSince;

    /// <summary>
    /// Whether a row of this process may be in the table, so that writers may be waiting for its polls.
    /// </summary>
    public bool IsClaimed => Volatile.Read(ref _claim) is not null;

    /// <summary>Whether a read may be answered from memory just now. Asking keeps the lease wanted.</summary>
    public bool AllowsRead()
    {
        if (!database.IsShared)
        {
            return true;
        }
        var now = database.Time.GetTimestamp();
        Volatile.Write(ref _lastReadAt, now);
        var confirmedAt = Volatile.Read(ref _confirmedAt);
        return confirmedAt != 0 && database.Time.GetElapsedTime(confirmedAt, now) < Term;
    }

    /// <summary>The replica calls this before it shows a commit of another process.</summary>
    public void NoteCommitOfOther(long version)
    {
        lock (_lock)
        {
            _othersVersion = version;
            _quietSince = database.Time.GetTimestamp();
            End();
        }
    }

    /// <summary>Runs one poll of the watcher, and renews, returns or asks for the lease by its outcome.</summary>
    /// <param name="catchUp">Brings the replica up to date, and gives its version.</param>
    public void Poll(CellContext context, Func<long> catchUp)
    {
        var startedAt = database.Time.GetTimestamp();
        var claim = _writing.IsCompleted ? _claim : null;

        // A failover may have lost the row, and writers would then not wait.
        var isListed = claim is { HasEnded: false } && IsListed(context, claim.Version);
        var version = catchUp();
        lock (_lock)
        {
            var isWanted = IsWithin(IdleBeforeReturning, Volatile.Read(ref _lastReadAt));
            if (claim is { HasEnded: false } && isListed && isWanted)
            {
                Volatile.Write(ref _confirmedAt, startedAt);
                MoveOn(claim, version);
            }
            else if (claim is not null)
            {
                Return();
            }
            else if (_claim is null && _writing.IsCompleted && isWanted && !IsWithin(QuietBeforeAsking, _quietSince))
            {
                Ask(Math.Max(version, _othersVersion));
            }
        }
    }

    /// <summary>Returns the lease, so that no writer has to wait it out.</summary>
    public void Close()
    {
        lock (_lock)
        {
            if (_claim is null)
            {
                return;
            }

            Return();
        }

        _writing.Wait(LongestWait);
    }

    /// <summary>After a commit, waits until no other process can answer without it. This never fails.</summary>
    /// <param name="known">The rows as they were read after the commit, or null if they have not been.</param>
    public void WaitForOthers(long version, List<ReadLeaseRow>? known)
    {
        if (!database.IsShared || known?.Exists(row => row.Stamp != _stamp && row.Version < version) == false)
        {
            Volatile.Write(ref _ownVersionOnEveryNode, version);
            return;
        }

        if (!WaitForHolders(version))
        {
            // They are dead, paused or cut off. No later commit needs to wait for them.
            Try(context => OlderThan(context, version).ExecuteDelete() > 0);
        }
    }

    /// <summary>
    /// Waits until no other process can answer without a commit, whoever has made it. It deletes no row, because the
    /// maker's own lease stays valid.
    /// </summary>
    /// <returns>False if a row has outlasted the wait.</returns>
    public bool WaitForHolders(long version)
    {
        var started = database.Time.GetTimestamp();
        var needsAsking = database.IsShared && version != Volatile.Read(ref _ownVersionOnEveryNode);
        while (needsAsking && !Try(context => !OlderThan(context, version).Any()))
        {
            if (database.Time.GetElapsedTime(started) >= LongestWait)
            {
                return false;
            }

            database.Time.Sleep(WaitInterval);
        }

        return true;
    }

    private bool IsWithin(TimeSpan length, long since) => since != 0 && database.Time.GetElapsedTime(since) < length;

    private IQueryable<ReadLeaseRow> OlderThan(CellContext context, long version)
    {
        var own = _stamp;
        return context.ReadLeases.Where(row => row.Stamp != own && row.Version < version);
    }

    private IQueryable<ReadLeaseRow> OwnRows(CellContext context)
    {
        var own = _stamp;
        return context.ReadLeases.Where(row => row.Stamp == own);
    }

    private bool IsListed(CellContext context, long version) =>
        OwnRows(context).Select(row => row.Version).AsEnumerable().Contains(version);

    /// <summary>The row is written on another thread, because a commit may hang while reads work.</summary>
    private void Ask(long version)
    {
        Volatile.Write(ref _claim, new Claim(version));
        _writing = Task.Run(() =>
        {
            var isWritten = Try(context =>
            {
                context.Add(new ReadLeaseRow(_stamp, version));
                return context.SaveChanges() > 0;
            });
            if (!isWritten)
            {
                Volatile.Write(ref _quietSince, database.Time.GetTimestamp());
            }
        });
    }

    /// <summary>Without this, a node that flushes would wait out the lease after each of this process's commits.</summary>
    private void MoveOn(Claim claim, long version)
    {
        if (version <= claim.Version)
        {
            return;
        }

        Volatile.Write(ref _claim, new Claim(version));
        _writing = Task.Run(() =>
            Try(context =>
            {
                var row = OwnRows(context).Where(row => row.Version == claim.Version);
                return row.ExecuteUpdate(update => update.SetProperty(row => row.Version, version)) > 0;
            })
        );
    }

    private void Return()
    {
        End();
        Volatile.Write(ref _claim, null);
        _writing = _writing.ContinueWith(
            _ => Try(context => OwnRows(context).ExecuteDelete() > 0),
            TaskScheduler.Default
        );
    }

    private void End()
    {
        Volatile.Write(ref _confirmedAt, 0);
        _claim?.HasEnded = true;
    }

    /// <summary>A fault costs only time, and the watcher reports it.</summary>
    private bool Try(Func<CellContext, bool> work)
    {
        try
        {
            return database.ReadQuickly(work);
        }
        catch (StoreException)
        {
            return false;
        }
    }

    /// <summary>One row that this process has asked for.</summary>
    private sealed record Claim(long Version)
    {
        public bool HasEnded { get; set; }
    }
}
