namespace PtsLdap.Storage.Guarding;

/// <summary>What the journal's row about an import, a restore or a loss holds. The names are stored.</summary>
internal sealed record RollbackDetails
{
    public string? Source { get; init; }

    public int? Entries { get; init; }

    public int? Memberships { get; init; }

    /// <summary>The last row that the store has kept of what came before. It is 0 if it has kept none.</summary>
    public long? LostAfter { get; init; }

    /// <summary>A node that saw no further than this row knows nothing that was not taken into account.</summary>
    public long? KnownThrough { get; init; }

    /// <summary>The store's last row when a node noticed. Others may have gone on writing after <see cref="LostAfter"/>.</summary>
    public long? KeptThrough { get; init; }

    /// <summary>The last lost row that is known to be missing, or whose effect is unknown.</summary>
    public long? UnknownThrough { get; init; }

    /// <summary>Whether the lost changes that took rights away were made again at once.</summary>
    public bool? RedidRemovals { get; init; }

    public int? LostRows { get; init; }

    /// <summary>Whether the lost rows are known to be all that were lost.</summary>
    public bool? IsComplete { get; init; }

    public int? TokensEnded { get; init; }

    public IReadOnlyList<string>? Warnings { get; init; }
}
