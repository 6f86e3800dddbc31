using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>A person or a group, as the directory has it.</summary>
/// <param name="Names">The values of the attribute that names it.</param>
/// <param name="Number">The value of the attribute that gives a person's AFS id.</param>
/// <param name="Members">A group's members: DNs, and login names in small letters.</param>
internal sealed record Source(
    string Uuid,
    Dn Dn,
    bool IsGroup,
    string[] Names,
    string? Number,
    bool IsDisabled,
    LdapValue[] Members
)
{
    public bool SaysTheSame(Source other) =>
        Dn == other.Dn
        && Number == other.Number
        && IsDisabled == other.IsDisabled
        && Names.SequenceEqual(other.Names)
        && Members.SequenceEqual(other.Members);
}

/// <summary>A time that the directory's clock is known to have reached, or for Active Directory a number of its changes.</summary>
/// <param name="Seen">When that was so, by our own steady clock.</param>
internal readonly record struct Watermark(DateTime Time, long Seen, long Usn);

/// <summary>Everything that is followed, as it was last read.</summary>
/// <param name="Sources">By the directory's own id.</param>
/// <param name="Anonymous">Entries whose id cannot be read, and which therefore cannot be linked.</param>
internal sealed record Mirror(
    ImmutableDictionary<string, Source> Sources,
    IReadOnlyList<Dn> Anonymous,
    ServerUrl Server,
    Watermark Watermark
);
