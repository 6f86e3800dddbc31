namespace PtsLdap.Sync.Publishing.Found;

/// <summary>Says which AFS users have an entry of their own in the directory, and where that entry is.</summary>
/// <param name="ByUser">The DN of each such user. Every other user is published as a stand-in.</param>
/// <param name="Ambiguous">
/// The users whose name several entries claim. They get a stand-in, since a guess could give one person the groups of
/// another.
/// </param>
internal sealed record PersonDns(
    ImmutableDictionary<EntryId, Dn> ByUser,
    ImmutableDictionary<EntryId, SyncProblem> Ambiguous
)
{
    public static PersonDns Empty { get; } =
        new(ImmutableDictionary<EntryId, Dn>.Empty, ImmutableDictionary<EntryId, SyncProblem>.Empty);

    /// <summary>
    /// The Unix login of each person for whom it is not the AFS name. It is the empty text for one who has no login.
    /// Logins are read only for posixGroups.
    /// </summary>
    public ImmutableDictionary<EntryId, string> Logins { get; init; } = ImmutableDictionary<EntryId, string>.Empty;

    /// <summary>The followed groups inside published ones whose members the directory shows to everyone.</summary>
    public ImmutableHashSet<EntryId> OpenGroups { get; init; } = [];

    /// <summary>The parts under the people's base that the last full read left out.</summary>
    public IReadOnlyList<string> PassedOverReferrals { get; init; } = [];

    /// <summary>The syntax of memberUid is ASCII.</summary>
    public static bool IsUsableLogin(string login) => login.Length > 0 && Ascii.IsValid(login);

    /// <summary>Whether a user has another DN or login here than earlier, or a group has become open or closed.</summary>
    public bool HasChanged(EntryId user, PersonDns earlier) =>
        ByUser.GetValueOrDefault(user) != earlier.ByUser.GetValueOrDefault(user)
        || Logins.GetValueOrDefault(user) != earlier.Logins.GetValueOrDefault(user)
        || OpenGroups.Contains(user) != earlier.OpenGroups.Contains(user);

    /// <summary>The users who have gained, lost or changed their DN or login, or whose ambiguity has changed, and such groups.</summary>
    public IEnumerable<EntryId> UsersThatDifferFrom(PersonDns earlier)
    {
        var newOrMoved = ByUser.Keys.Where(user => HasChanged(user, earlier));
        var gone = earlier.ByUser.Keys.Where(user => !ByUser.ContainsKey(user));
        var withChangedAmbiguity = Ambiguous
            .Keys.Concat(earlier.Ambiguous.Keys)
            .Where(user => Ambiguous.GetValueOrDefault(user) != earlier.Ambiguous.GetValueOrDefault(user));
        return newOrMoved
            .Concat(gone)
            .Union(withChangedAmbiguity)
            .Concat(OpenGroups.SymmetricExcept(earlier.OpenGroups));
    }
}
