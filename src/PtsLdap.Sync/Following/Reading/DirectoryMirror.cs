using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>A copy in memory of the directory's people and groups, as they were last read.</summary>
/// <param name="People">Everyone who has a login, whether they are followed or not, by UUID.</param>
/// <param name="Groups">The followed groups, by UUID. One directory entry may be both a person and a group.</param>
/// <param name="Position">The server that was read, and the changes that it had when the read began.</param>
/// <param name="WithoutUuid">Entries whose UUID cannot be read, and which therefore cannot be linked.</param>
internal sealed record DirectoryMirror(
    ImmutableDictionary<string, MirroredEntry> People,
    ImmutableDictionary<string, MirroredEntry> Groups,
    IReadOnlyList<MirroredEntry> WithoutUuid,
    ServerPosition Position,
    Watermark Watermark
)
{
    /// <summary>Whether the server had all that the cell has followed before, at the last full read.</summary>
    public Freshness Freshness { get; init; }

    /// <summary>When the last full read began, as a timestamp of our own steady clock.</summary>
    public long FullReadStarted { get; init; }

    /// <summary>What is at each DN that a group lists, and that none of the people and groups has.</summary>
    public IReadOnlyDictionary<Dn, ListedEntry> OtherMembers { get; init; } =
        ImmutableDictionary<Dn, ListedEntry>.Empty;

    /// <summary>The entries that matched at the last full read, and lack the attribute that would name them.</summary>
    public IReadOnlyList<Dn> Nameless { get; init; } = [];

    /// <summary>The URL of each part under the bases that was left out.</summary>
    public IReadOnlyList<string> PassedOverReferrals { get; init; } = [];

    public IEnumerable<MirroredEntry> Followed =>
        People.Values.Where(person => person.IsFollowed).Concat(Groups.Values);

    public MirroredEntry? Find(EntryKind kind, string uuid) =>
        (kind == EntryKind.Group ? Groups : People).GetValueOrDefault(uuid);

    /// <summary>The person with a UUID, or else the group.</summary>
    public MirroredEntry? FindAny(string? uuid) =>
        uuid is null ? null : Find(EntryKind.User, uuid) ?? Find(EntryKind.Group, uuid);

    /// <summary>Whether this mirror comes from polls of the other that found no change.</summary>
    public bool SharesEntriesWith(DirectoryMirror? other) =>
        ReferenceEquals(People, other?.People)
        && ReferenceEquals(Groups, other?.Groups)
        && ReferenceEquals(OtherMembers, other?.OtherMembers);
}
