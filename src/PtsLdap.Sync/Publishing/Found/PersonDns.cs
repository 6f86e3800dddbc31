using System.Collections.Immutable;

namespace PtsLdap.Sync.Publishing;

/// <summary>Says which AFS users have an entry of their own in the directory, and where that entry is.</summary>
/// <param name="ByUser">The DN of each such user. Every other user is published as a stand-in.</param>
/// <param name="Ambiguous">
/// The users whose name several entries claim. They get a stand-in, since a guess could give one person the groups of
/// another.
/// </param>
internal sealed record PersonDns(
    ImmutableDictionary<EntryId, Dn> ByUser,
    ImmutableDictionary<EntryId, Trouble> Ambiguous
)
{
    public static PersonDns Empty { get; } =
        new(ImmutableDictionary<EntryId, Dn>.Empty, ImmutableDictionary<EntryId, Trouble>.Empty);

    /// <summary>The parts under the people's base that the last full read left out.</summary>
    public IReadOnlyList<string> PassedOverReferrals { get; init; } = [];

    /// <summary>The users who have gained, lost or changed their DN, or whose ambiguity has changed.</summary>
    public IEnumerable<EntryId> UsersThatDifferFrom(PersonDns earlier)
    {
        if (ReferenceEquals(ByUser, earlier.ByUser) && ReferenceEquals(Ambiguous, earlier.Ambiguous))
        {
            return [];
        }

        var newOrMoved = ByUser
            .Where(person => earlier.ByUser.GetValueOrDefault(person.Key) != person.Value)
            .Select(person => person.Key);
        var gone = earlier.ByUser.Keys.Where(user => !ByUser.ContainsKey(user));
        var withChangedAmbiguity = Ambiguous
            .Keys.Concat(earlier.Ambiguous.Keys)
            .Where(user => Ambiguous.GetValueOrDefault(user) != earlier.Ambiguous.GetValueOrDefault(user));
        return newOrMoved.Concat(gone).Union(withChangedAmbiguity);
    }
}
