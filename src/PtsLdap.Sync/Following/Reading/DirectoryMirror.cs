using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>A copy in memory of everything that is followed, as it was last read.</summary>
/// <param name="Entries">The people and groups, by UUID.</param>
/// <param name="DnsWithoutUuid">Entries whose UUID cannot be read, and which therefore cannot be linked.</param>
internal sealed record DirectoryMirror(
    ImmutableDictionary<string, MirroredEntry> Entries,
    IReadOnlyList<Dn> DnsWithoutUuid,
    ServerUrl Server,
    Watermark Watermark
);
