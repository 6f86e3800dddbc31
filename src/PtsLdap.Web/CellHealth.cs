using PtsLdap.Features.Flushing;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Nodes;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Web;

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
    private const string SyncCheck = "sync";

    public async Task<Answer<IReadOnlyList<Finding>>> CheckAsync(Caller caller, CancellationToken cancellation)
    {
        if (store.ViewFor(caller).AuditorsOnly("see the health") is { } refusal)
        {
            return refusal;
        }

        await storeHealth.ProbeAsync();
        List<Finding> findings = [.. node.Findings(), .. await CheckSyncAsync(caller, cancellation)];

        // A site that has turned flushing off needs no alert about it.
        var flushStatus = flushing.Read();
        if (flushStatus.Node is not null || flushing.IsEnabledHere)
        {
            findings.Add(CheckFlushing(flushStatus));
        }

        findings.Add(Finding.Of("nodes", CheckNodes));
        findings.Add(Finding.Of(TokenReview.Check, () => TokenReview.FindingOf(tokens.List(caller))));
        return findings;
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

    /// <summary>Another node's sync is asked through the store, which may be away.</summary>
    private async Task<IEnumerable<Finding>> CheckSyncAsync(Caller caller, CancellationToken cancellation)
    {
        try
        {
            var status = await sync.StatusAsync(caller, filter: null, cancellation);
            return status.IsRefused(out var refusal)
                ? [Finding.Failure(SyncCheck, refusal.Reason)]
                : status.Value.Directions.Select(direction => direction.ToFinding());
        }
        catch (StoreException fault)
        {
            return [Finding.Failure(SyncCheck, $"Its status is unknown. {fault.Message}")];
        }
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
