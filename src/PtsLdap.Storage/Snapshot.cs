using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>A committed state of the cell.</summary>
/// <param name="Position">The last journal row that it includes.</param>
/// <param name="Leader">The node that holds the lease on the sync.</param>
public sealed record Snapshot(Cell Cell, JournalPosition Position, string? Leader = null)
{
    public long Version => Position.Version;

    /// <summary>Whether the store has gone back in time, and no administrator has acknowledged that.</summary>
    public bool WentBack { get; init; }

    internal string? CellId { get; init; }

    /// <inheritdoc cref="CellRow.Fence"/>
    internal int Fence { get; init; }

    internal bool IsAt(CellRow row) => Position == row.Position && Leader == row.Leader && Fence == row.Fence;

    internal static Snapshot Of(Cell cell, CellRow row) =>
        new(cell, row.Position, row.Leader)
        {
            WentBack = row.WentBack,
            CellId = row.CellId,
            Fence = row.Fence,
        };
}
