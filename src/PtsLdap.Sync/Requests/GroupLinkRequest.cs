namespace PtsLdap.Sync;

/// <summary>Asks that existing groups follow groups of the directory, and keep their ids.</summary>
/// <param name="KeepNames">Whether the groups keep their names, owners and flags too.</param>
/// <param name="Apply">False only shows what would happen.</param>
public sealed record GroupLinkRequest(IReadOnlyList<GroupPair> Pairs, bool KeepNames = false, bool Apply = false);

/// <summary>A group of the cell, and the group of the directory that it is to follow.</summary>
/// <param name="Group">The AFS name.</param>
/// <param name="Source">The DN, or the name in the directory.</param>
public sealed record GroupPair(string Group, string Source);
