using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace PtsLdap.Storage.Tables;

/// <summary>
/// The single row that holds the version and the counters of the cell. Every writer updates it first, which puts the
/// writers of all nodes in order.
/// </summary>
internal sealed class CellRow
{
    public int Id { get; init; } = 1;

    /// <summary>The number of the journal's last row.</summary>
    public long Version { get; init; }

    /// <summary>The stamp of that row.</summary>
    public long Stamp { get; init; }

    public int MaxUserId { get; init; }

    public int MaxGroupId { get; init; }

    public int LastSerial { get; init; }

    /// <summary>The node that holds the lease on the sync.</summary>
    [MaxLength(NodeRow.MaxNameLength)]
    public string? Leader { get; init; }

    /// <summary>A counter that rises each time that the lease is taken or renewed.</summary>
    public long Beat { get; init; }

    /// <summary>A random name that tells this store from another cell's. The first server gives it.</summary>
    [Column("Name")]
    [MaxLength(32)]
    public string? CellId { get; init; }

    /// <summary>Whether the store has gone back in time, and no administrator has acknowledged that.</summary>
    public bool WentBack { get; init; }

    /// <summary>
    /// Rises when a node gives up on a commit. Each commit expects the value that it has seen, so one that was held up
    /// in the network cannot be made after its caller was told that it had failed.
    /// </summary>
    [JsonIgnore]
    public int Fence { get; init; }

    internal JournalPosition Position => new(Version, Stamp);
}
