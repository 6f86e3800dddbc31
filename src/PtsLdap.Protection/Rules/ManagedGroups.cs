namespace PtsLdap.Protection.Rules;

/// <summary>The groups that a caller can change, by the kind of right. No group is in two of the sets.</summary>
/// <remarks>An administrator can change all other groups too.</remarks>
/// <param name="Owned">The caller is the owner.</param>
/// <param name="OwnedThroughGroup">The caller is in the group that is the owner.</param>
/// <param name="AsMember">The caller is a member, and the flags let members add or remove others.</param>
/// <param name="Open">The flags let anyone add members.</param>
public sealed record ManagedGroups(IdSet Owned, IdSet OwnedThroughGroup, IdSet AsMember, IdSet Open)
{
    public IdSet All => IdSet.Of([.. Owned, .. OwnedThroughGroup, .. AsMember, .. Open]);
}
