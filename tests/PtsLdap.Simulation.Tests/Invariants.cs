using PtsLdap.Monitoring;
using PtsLdap.Simulation.Tests.World;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Simulation.Tests;

/// <summary>What must hold after every step, and what must come to hold within a bound.</summary>
internal sealed class Invariants(Site site)
{
    // This covers a poll of the directory, a poll of the store and a flush.
    private static readonly TimeSpan UsualBound = TimeSpan.FromSeconds(5);

    // This covers a lease that runs out, the pauses between retries, and the repeat of a flush.
    private static readonly TimeSpan BoundAfterFault = TimeSpan.FromSeconds(60);

    // A node counts as silent after two terms of a lease.
    private static readonly TimeSpan TimeToReportFault = TimeSpan.FromSeconds(20);

    private JournalPosition? _flushedThrough;
    private DateTime _settledAt;
    private DateTime _latestClock;

    /// <summary>No id changes hands, and no node that reaches the store goes back on what a caller was told.</summary>
    public void CheckAnswers()
    {
        foreach (var node in site.Running)
        {
            var askedAt = node.Clock.GetUtcNow().UtcDateTime;
            var cell = site.Time.Ask(node.ReadAsync)!;
            _latestClock = site.Nodes.Select(other => other.Clock.GetUtcNow().UtcDateTime).Append(_latestClock).Max();
            foreach (var entry in cell.Entries)
            {
                var first = site.Model.FirstHolderOf(entry);
                Assert.True(
                    first == Model.HolderOf(entry),
                    $"On {node.Name}, {Model.HolderOf(entry)} has the id {entry.Id} of {first}."
                );
            }

            if (node.IsConnected && !node.Store.IsAway)
            {
                var broken = BrokenPromises(cell, askedAt).ToList();
                Assert.True(broken.Count == 0, $"On {node.Name}, {string.Join("; ", broken)}.");
            }
        }
    }

    /// <summary>Everything catches up within the bound. Where a fault prevents that, no node says that all is well.</summary>
    public void CheckCatchingUp()
    {
        if (!site.Running.Any())
        {
            return;
        }

        site.Note("wait until everything has caught up");
        var bound = site.DisturbedAt >= _settledAt ? BoundAfterFault : UsualBound;
        site.Time.PassUntil(() => !Overdue().Any(), bound);
        var overdue = Overdue().ToList();
        Assert.True(overdue.Count == 0, $"After {bound.TotalSeconds} s, {string.Join("; ", overdue)}.");

        if (Differences().Any())
        {
            site.Time.Pass(site.DisturbedAt + TimeToReportFault - site.Time.Now);
            CheckHealthTellsOf(Differences().FirstOrDefault());
        }
        else if (
            site.Nodes.All(node => node.IsConnected)
            && site.Time.PassUntil(() => site.Nodes.All(SaysItWorks), TimeSpan.Zero)
        )
        {
            _settledAt = site.Time.Now;
        }

        _flushedThrough = StaleInCache().Any() ? null : site.Running.First().Store.Current.Position;
    }

    /// <summary>Whatever else waits to be flushed, the file server soon has the present CPS of each connected user.</summary>
    public bool IsFlushedWithin(TimeSpan bound) => site.Time.PassUntil(() => !StaleInCache().Any(), bound);

    /// <summary>With every fault mended, each node says so.</summary>
    public void CheckHealthReturns()
    {
        var isWell = site.Time.PassUntil(() => site.Nodes.All(SaysItWorks), BoundAfterFault);
        var failures = site.Nodes.SelectMany(FindingsOf).Where(finding => !finding.IsWell);
        Assert.True(
            isWell,
            isWell ? "" : $"Health has not returned: {string.Join("; ", failures.Select(finding => finding.Detail))}"
        );
        _settledAt = site.Time.Now;
    }

    private IEnumerable<string> BrokenPromises(Cell cell, DateTime now)
    {
        foreach (var ((group, member), promise) in site.Model.Promises)
        {
            var isMember = cell.MembersOf(group).Contains(member);
            var mustBeOut = promise.IsMember == false || promise.Until <= now;
            var mustBeIn = promise.IsMember == true && !(promise.Until <= _latestClock);
            if (isMember ? mustBeOut : mustBeIn)
            {
                yield return $"{site.Model.NameOf(member)} is {(isMember ? "back in" : "missing from")} {site.Model.NameOf(group)}";
            }
        }

        foreach (var group in site.Model.Deleted.Where(id => cell.Find(id) is not null))
        {
            yield return $"{site.Model.NameOf(group)} is back";
        }
    }

    private IEnumerable<string> Differences() =>
        StaleInCache().Concat(DirectoryComparison.Differences(site, NewestCell()));

    /// <summary>The differences that no present fault excuses.</summary>
    private IEnumerable<string> Overdue()
    {
        // A node that answers from memory may give a file server an old CPS, unless only ends have come since.
        var answersAreNew =
            site.MayHaveMisled.Count == 0
            || site.Nodes.All(node => node.IsRunning && node.Store.Current.Position == _flushedThrough);
        var canSync = site.Connected.Any() && !site.Directory.Relay.IsCut;
        return Enumerable.Concat(
            site.FileServer.IsReachable && answersAreNew ? StaleInCache() : [],
            canSync ? DirectoryComparison.Differences(site, NewestCell()) : []
        );
    }

    private IEnumerable<string> StaleInCache()
    {
        var cell = NewestCell();
        var cached = site.Model.Users.ToList().ToDictionary(user => user, site.FileServer.CpsOf);
        return cached
            .Where(pair => pair.Value?.SequenceEqual(CachingFileServer.CpsIn(cell, pair.Key)) != true)
            .Select(pair =>
                $"the file server has [{string.Join(' ', pair.Value ?? IdSet.Of([]))}] for {site.Model.NameOf(pair.Key)}"
            );
    }

    private Cell NewestCell() =>
        site.Running.OrderBy(node => node.IsConnected).ThenBy(node => node.Store.Current.Version).Last().Store.CellNow;

    private void CheckHealthTellsOf(string? difference)
    {
        var well = difference is null ? [] : site.Running.Where(SaysItWorks).Select(node => node.Name).ToList();
        Assert.True(well.Count == 0, $"{string.Join(" and ", well)}: all is well, though {difference}.");
    }

    /// <summary>A loss that waits for an administrator, and a contested login, say nothing of whether the work is done.</summary>
    private bool SaysItWorks(SimulatedNode node) =>
        FindingsOf(node)
            .All(finding =>
                finding.IsWell
                || finding.Check == StoreHealth.HistoryCheck
                || finding.Detail.Contains("has entries to look at", StringComparison.Ordinal)
            );

    private IReadOnlyList<Finding> FindingsOf(SimulatedNode node)
    {
        var answer = site.Time.Run(() => node.Part<CellHealth>().CheckAsync(Caller.Superuser, CancellationToken.None));
        return answer.IsRefused(out var refusal) ? [Finding.Failure("health", refusal.Reason)] : answer.Value.Findings;
    }
}
