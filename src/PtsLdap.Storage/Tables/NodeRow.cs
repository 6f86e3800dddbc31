using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

/// <summary>The last heartbeat of a node, with how far its copy of the cell and its audit log have come.</summary>
internal sealed record NodeRow(
    [property: MaxLength(NodeRow.MaxNameLength)] string Name,
    DateTime Seen,
    long Version,
    long Audited
)
{
    public const int MaxNameLength = 100;
}
