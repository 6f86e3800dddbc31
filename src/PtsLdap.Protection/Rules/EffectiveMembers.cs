namespace PtsLdap.Protection.Rules;

/// <summary>The users who are in a group, directly or through inner groups.</summary>
/// <param name="Through">For each user who is no direct member, the nearest inner group that lists the user.</param>
/// <param name="Unlisted">
/// The inner groups whose members are missing from <paramref name="Users"/>: those that the caller may not list, and
/// system:anyuser and system:authuser.
/// </param>
public sealed record EffectiveMembers(IdSet Users, IReadOnlyDictionary<EntryId, EntryId> Through, IdSet Unlisted);
