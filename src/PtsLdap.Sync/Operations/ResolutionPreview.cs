using PtsLdap.Sync.People;

namespace PtsLdap.Sync.Operations;

/// <summary>What a verdict on one entry would do.</summary>
/// <param name="Claimants">The other people in the directory who have the user's login.</param>
public sealed record ResolutionPreview(Command Command, IReadOnlyList<Claimant> Claimants);

/// <param name="Groups">The followed groups that list the person, perhaps only because an earlier person had the DN.</param>
public sealed record Claimant(string Dn, Person? Person, IReadOnlyList<string> Groups);
