namespace PtsLdap.Sync.People;

/// <summary>What the directory says of the person behind a user. Either is null if the directory has none.</summary>
public sealed record Person(string? Name, string? Mail);

/// <summary>The users that a question to the directory has found.</summary>
/// <param name="IsCut">Whether more people match than were read.</param>
public sealed record FoundPeople(IReadOnlyDictionary<EntryId, Person> ByUser, bool IsCut = false)
{
    public static FoundPeople None { get; } = new(new Dictionary<EntryId, Person>());

    /// <summary>Whether the directory was asked with few rights, so that it may have kept names or addresses back.</summary>
    public bool MayHideSome { get; init; }

    /// <summary>
    /// After a search for whole names and addresses: who has each, by <see cref="PersonText.KeyOf"/>. A person who is
    /// no user stands as <see cref="EntryId.None"/>.
    /// </summary>
    public IReadOnlyDictionary<string, EntryId[]> Holders { get; init; } = new Dictionary<string, EntryId[]>();
}
