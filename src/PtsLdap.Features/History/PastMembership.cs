namespace PtsLdap.Features.History;

/// <summary>An entry's membership at some time. The names are today's where the entries still exist.</summary>
public sealed record PastMembership(NamedId Entry, IReadOnlyList<NamedId> Membership);
