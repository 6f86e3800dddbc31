using PtsLdap.Sync.Publishing.Writing;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>The kinds of entry that are published, in the order in which they are made.</summary>
/// <remarks>These names are stored in the JSON of <see cref="PublishedPosition"/>, so they must not change.</remarks>
internal enum PublishedKind
{
    /// <summary>An entry for a member or an owner who has no account in the directory, such as a machine.</summary>
    StandIn,

    /// <summary>A group that names its members by DN.</summary>
    Group,

    /// <summary>A posixGroup, which names its members by login name.</summary>
    PosixGroup,
}
