using PtsLdap.Storage.Guarding;

namespace PtsLdap.Features.Recovery;

/// <summary>What an import or a restore may know besides the store that it replaces.</summary>
/// <param name="Node">The files of the node on which it runs.</param>
public sealed record RestoreOptions(NodeFiles Node)
{
    /// <summary>A folder with audit files that were saved from the lost time.</summary>
    public string? AuditFolder { get; init; }

    /// <summary>The highest id that was allocated to a user, if the administrator knows it.</summary>
    public int? MaxUserId { get; init; }

    /// <summary>The lowest id that was allocated to a group, if the administrator knows it.</summary>
    public int? MaxGroupId { get; init; }

    /// <summary>Whether the administrator knows that no token was revoked after the backup.</summary>
    public bool KeepTokens { get; init; }
}
