using PtsLdap.Features.Flushing;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Tables;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Monitoring;

/// <param name="Directions">The status from which the findings about the sync were made.</param>
public sealed record HealthReport(IReadOnlyList<Finding> Findings, IReadOnlyList<DirectionStatus> Directions);

/// <summary>The health of this node, with that of the work which any node may do. It is for auditors.</summary>
public sealed class CellHealth(
    StoreReader store,
    HealthState node,
    StoreHealth storeHealth,
    SyncControl sync,
    FlushReports flushing,
    Cluster cluster,
    TokenReview review,
    TokenStore tokens,
    LastBackup backup,
    TimeProvider time
)
{
    public const string FlushCheck = "flushing";
    public const string NodesCheck = "nodes";
    public const string TokenEndsCheck = "token ends";

    private static readonly TimeSpan TokenNotice = TimeSpan.FromDays(7);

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

        findings.Add(Finding.Of(NodesCheck, CheckNodes));
        findings.Add(Finding.Of(TokenReview.Check, () => TokenReview.FindingOf(review.List(caller))));
        findings.Add(Finding.Of(TokenEndsCheck, () => CheckTokenEnds(caller)));
        findings.Add(backup.ToFinding());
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
        return sentences.Length == 0
            ? Finding.Well(NodesCheck, "none is silent")
            : Finding.Warning(NodesCheck, sentences);
    }

    /// <summary>A token for less than a day was not made for a script that runs by itself.</summary>
    private Finding CheckTokenEnds(Caller caller)
    {
        const int MaxNamed = 20;
        var horizon = time.GetUtcNow().UtcDateTime + TokenNotice;
        var ending = tokens
            .List(caller)
            .Where(token =>
                token.Kind == TokenKind.Issued && token.Expires <= horizon && (token.Expires - token.Issued).Days > 0
            )
            .OrderBy(token => token.Expires)
            .Take(MaxNamed)
            .Select(token => $"The token {token.Id} of {token.User.Name} ends at {TimeText.Show(token.Expires)}.")
            .ToList();
        return ending.Count == 0
            ? Finding.Well(TokenEndsCheck, "none ends within a week")
            : Finding.Warning(
                TokenEndsCheck,
                $"{string.Join(' ', ending)} Give each script a new token, and revoke the old one."
            );
    }
}
