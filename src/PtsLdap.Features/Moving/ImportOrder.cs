using PtsLdap.Features.Recovery;

namespace PtsLdap.Features.Moving;

/// <summary>The options of one import or restore, and who asked for it.</summary>
/// <param name="Source">Where the entries came from, as the journal will say it.</param>
/// <param name="Replace">Whether a store that is in use may be overwritten.</param>
/// <param name="Report">Shows progress.</param>
public sealed record ImportOrder(string Source, bool Replace, Origin Origin, Action<string> Report)
{
    /// <summary>
    /// With null, a backup is taken to be the whole truth, unless the store that it replaces knows better.
    /// </summary>
    public RestoreOptions? Options { get; init; }

    /// <summary>The rules by which lost removals are made again.</summary>
    public Policy Policy { get; init; } = new();

    /// <summary>Set if the import is the first copy that this node makes as a shadow.</summary>
    public string? ShadowNode { get; init; }
}
