namespace PtsLdap.Storage;

/// <summary>
/// The members of a group, or the groups of a user, at some earlier time. Entries that still exist have their current
/// names.
/// </summary>
public sealed record PastMembership(Party Entry, IReadOnlyList<Party> Membership);
