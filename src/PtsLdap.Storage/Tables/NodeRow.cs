using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

/// <summary>The last heartbeat of a node, with how far its copy of the cell and its audit log have come.</summary>
/// <param name="Subscriptions">The place of each, as JSON. It is null if the node has last run version 0.2.0 or earlier.</param>
internal sealed record NodeRow(
    [property: MaxLength(NodeRow.MaxNameLength)] string Name,
    DateTime Seen,
    long Version,
    long Audited,
    string? Subscriptions
)
{
    public const int MaxNameLength = 100;

    public Dictionary<string, long?> ReadPlaces() =>
        JsonSerializer.Deserialize<Dictionary<string, long?>>(Subscriptions ?? "null")
        ?? new() { [Subscription.Audit] = Audited };
}
