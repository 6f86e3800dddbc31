using PtsLdap.Features.Flushing;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web;

/// <param name="Directions">The status from which the findings about the sync were made.</param>
internal sealed record HealthReport(IReadOnlyList<Finding> Findings, IReadOnlyList<DirectionStatus> Directions);

/// <summary>The health of this node, with that of the work which any node may do. It is for auditors.</summary>
internal sealed class CellHealth(
    StoreReader store,
    HealthState node,
    StoreHealth storeHealth,
    SyncControl sync,
    FlushReports flushing,
    Cluster cluster,
    TokenReview tokens
)
{
    public const string FlushCheck = "flushing";

    public async Task<Answer<HealthReport>> CheckAsync(Caller caller, CancellationToken cancellation)
    {
        if (store.ViewFor(caller).AuditorsOnly("see the health") is { } refusal)
        {
            return refusal;
        }

        await storeHealth.ProbeAsync();
        var syncStatus = await sync.StatusAsync(caller, filter: null, cancellation);
        if (syncStatus.IsRefused(out var lostRight))
        {
            return lostRight;
        }

        var directions = syncStatus.Value.Directions;
        List<Finding> findings = [.. node.Findings(), .. directions.Select(direction => direction.ToFinding())];

        // A site that has turned flushing off needs no alert about it.
        var flushStatus = flushing.Read();
        if (flushStatus.Node is not null || flushing.IsEnabledHere)
        {
            findings.Add(CheckFlushing(flushStatus));
        }

        findings.Add(Finding.Of("nodes", CheckNodes));
        findings.Add(Finding.Of(TokenReview.Check, () => TokenReview.FindingOf(tokens.List(caller))));
        return new HealthReport(findings, directions);
    }

    private static Finding CheckFlushing(FlushStatus status)
    {
        var failing = status
            .Servers.Where(server => !server.IsUp)
            .Select(server => $"The file server {server.Addresses[0]} is not being flushed.");
        return status.IsWell
            ? Finding.Well(FlushCheck, "every file server takes flushes")
            : Finding.Warning(FlushCheck, string.Join(' ', status.Problems.Concat(failing)));
    }

    private Finding CheckNodes()
    {
        var silent = cluster.Nodes().Where(other => !other.IsAlive);
        var sentences = string.Join(
            ' ',
            silent.Select(other => $"The node {other.Name} has been silent since {TimeText.Show(other.Seen)}.")
        );
        return sentences.Length == 0 ? Finding.Well("nodes", "none is silent") : Finding.Warning("nodes", sentences);
    }
}
