namespace PtsLdap.Sync.Operations;

/// <summary>Asks that existing groups follow groups of the directory, and keep their ids.</summary>
/// <param name="KeepNames">Whether the groups keep their names, owners and flags too.</param>
/// <param name="Apply">False only shows what would happen.</param>
public sealed record GroupLinkRequest(IReadOnlyList<GroupPair> Pairs, bool KeepNames = false, bool Apply = false);

/// <summary>A group of the cell, and what it is to follow: a group of the directory, or a filter.</summary>
/// <param name="Group">The AFS name. For a filter, the group is made if it does not exist.</param>
/// <param name="Source">The DN, or the name in the directory.</param>
/// <param name="Filter">An LDAP filter. The followed people who match it are the members.</param>
public sealed record GroupPair(string Group, string? Source = null, string? Filter = null);
