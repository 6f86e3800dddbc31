using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>A person or a group, as the directory has it.</summary>
/// <param name="Uuid">
/// The directory's own id for the entry, which outlasts renames and moves. It is empty if it cannot be read.
/// </param>
/// <param name="Names">The values of the attribute that names it: a person's logins, or a group's cn.</param>
/// <param name="MappedId">The value of the attribute that gives a person's AFS id, such as uidNumber.</param>
/// <param name="Members">A group's members: DNs, and logins in small letters.</param>
internal sealed record MirroredEntry(
    string Uuid,
    Dn Dn,
    bool IsGroup,
    string[] Names,
    string? MappedId,
    bool IsDisabled,
    LdapValue[] Members
)
{
    /// <summary>
    /// False for a person whom the settings do not choose, and who is read only to know who has a login.
    /// </summary>
    public bool IsFollowed { get; init; } = true;

    /// <summary>A group's description, in the form that the cell keeps.</summary>
    public string? Description { get; init; }

    /// <summary>Whether the entry should be in the cell, and active.</summary>
    public bool IsWanted => IsFollowed && !IsDisabled;

    public EntryKind Kind => IsGroup ? EntryKind.Group : EntryKind.User;

    /// <summary>The AFS id that the directory gives, or null if the value is missing or is no number.</summary>
    public EntryId? AfsId =>
        int.TryParse(MappedId, NumberStyles.Integer, CultureInfo.InvariantCulture, out var id) ? new EntryId(id) : null;

    public bool HasLogin(EntryName name) => Names.Any(login => AfsNames.LoginValue(login).Text == name.ToString());

    public bool HasSameContent(MirroredEntry other) =>
        Dn == other.Dn
        && MappedId == other.MappedId
        && Description == other.Description
        && IsDisabled == other.IsDisabled
        && IsFollowed == other.IsFollowed
        && Names.SequenceEqual(other.Names)
        && Members.SequenceEqual(other.Members);
}
