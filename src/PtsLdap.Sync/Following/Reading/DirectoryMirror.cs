using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>A copy in memory of the directory's people and groups, as they were last read.</summary>
/// <param name="People">Everyone who has a login, whether they are followed or not, by UUID.</param>
/// <param name="Groups">The followed groups, by UUID. One directory entry may be both a person and a group.</param>
/// <param name="WithoutUuid">Entries whose UUID cannot be read, and which therefore cannot be linked.</param>
internal sealed record DirectoryMirror(
    ImmutableDictionary<string, MirroredEntry> People,
    ImmutableDictionary<string, MirroredEntry> Groups,
    IReadOnlyList<MirroredEntry> WithoutUuid,
    ServerUrl Server,
    Watermark Watermark
)
{
    public IEnumerable<MirroredEntry> Followed =>
        People.Values.Where(person => person.IsFollowed).Concat(Groups.Values);

    public MirroredEntry? Find(EntryKind kind, string uuid) =>
        (kind == EntryKind.Group ? Groups : People).GetValueOrDefault(uuid);

    /// <summary>Whether this mirror comes from polls of the other that found no change.</summary>
    public bool SharesEntriesWith(DirectoryMirror? other) =>
        ReferenceEquals(People, other?.People) && ReferenceEquals(Groups, other?.Groups);
}
