using PtsLdap.Sync.Following.Planning;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>A person or a group, as the directory has it.</summary>
/// <param name="Uuid">
/// The directory's own id for the entry, which outlasts renames and moves. It is empty if it cannot be read.
/// </param>
/// <param name="Names">The values of the attribute that names it: a person's logins, or a group's cn.</param>
internal sealed record MirroredEntry(string Uuid, Dn Dn, bool IsGroup, string[] Names)
{
    public const string GroupTypeAttribute = "groupType";

    /// <summary>
    /// False for an entry that the settings do not choose. Such a person is read to know who has a login, and such a
    /// group because a followed one lists it.
    /// </summary>
    public bool IsFollowed { get; init; } = true;

    /// <summary>The value of the attribute that gives a person's AFS id, such as uidNumber.</summary>
    public string? MappedId { get; init; }

    public AccountTerm Term { get; init; }

    /// <summary>Whether the directory turns the person away, at the time that the mirror has reached.</summary>
    public bool IsDisabled { get; init; }

    /// <summary>The tags by which groups take a person in.</summary>
    public LdapValue[] Tags { get; init; } = [];

    /// <summary>The tags that a person may have, for all that the account can read.</summary>
    public LdapValue[] PossibleTags { get; init; } = [];

    /// <summary>The attributes that the account may not read. What they would say is unknown.</summary>
    public string[] Unreadable { get; init; } = [];

    /// <summary>Whether a person who does not match the filter might, if the account could search all of it.</summary>
    public bool MayBeFollowed { get; init; }

    /// <summary>Whether a group may have members that the account cannot see.</summary>
    public bool MayHaveOtherMembers { get; init; }

    /// <summary>The DNs and logins that a group lists, and the tags that it takes in.</summary>
    public LdapValue[] Members { get; init; } = [];

    /// <summary>Null unless this stands for a <see cref="GroupFilter"/>. No group can list such a one.</summary>
    public Filter? Filter { get; init; }

    /// <summary>Whether a group is a mailing list of Active Directory.</summary>
    public bool IsDistributionGroup { get; init; }

    /// <summary>Whether the server works out a group's members at each read, so that they change unannounced.</summary>
    public bool IsDynamic { get; init; }

    /// <summary>A group's description, in the form that the cell keeps.</summary>
    public string? Description { get; init; }

    /// <summary>Whether the entry should be in the cell, and active.</summary>
    public bool IsWanted => IsFollowed && !IsDisabled;

    /// <summary>Whether a lock or an end of the account may be hidden.</summary>
    public bool MayBeDisabled =>
        !IsGroup && Unreadable.Any(name => name == "objectClass" || AccountTerm.Attributes.Contains(name));

    public bool HasUnknownType => Unreadable.Contains(GroupTypeAttribute);

    public EntryKind Kind => IsGroup ? EntryKind.Group : EntryKind.User;

    /// <summary>The AFS id that the directory gives, or null if the value is missing or is no number.</summary>
    public EntryId? AfsId =>
        int.TryParse(MappedId, NumberStyles.Integer, CultureInfo.InvariantCulture, out var id) ? new EntryId(id) : null;

    /// <summary>The DN, and a person's logins.</summary>
    public LdapValue[] OwnValues => IsGroup ? [Dn] : [Dn, .. Names.Select(MemberValue.Login)];

    /// <summary>Whether this group's members count as members of a group that lists it.</summary>
    public bool PassesMembersTo(MirroredEntry outer) =>
        !(IsDistributionGroup || HasUnknownType) || outer.IsDistributionGroup;

    public bool HidesAnyOf(IEnumerable<string> attributes) =>
        Unreadable.Intersect(attributes, StringComparer.OrdinalIgnoreCase).Any();

    public bool HasLogin(EntryName name) => Names.Any(login => AfsNames.OfLogin(login) == name.ToString());

    public bool HasSameContent(MirroredEntry other) => HasSameDetails(other) && Members.SequenceEqual(other.Members);

    /// <summary>Compares everything but the members.</summary>
    public bool HasSameDetails(MirroredEntry other) =>
        Names.SequenceEqual(other.Names)
        && Tags.SequenceEqual(other.Tags)
        && PossibleTags.SequenceEqual(other.PossibleTags)
        && Unreadable.SequenceEqual(other.Unreadable)
        && this
            == other with
            {
                Names = Names,
                Tags = Tags,
                PossibleTags = PossibleTags,
                Unreadable = Unreadable,
                Members = Members,
            };
}
