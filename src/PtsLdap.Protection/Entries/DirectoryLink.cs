namespace PtsLdap.Protection.Entries;

/// <summary>Ties a user or a group to a directory entry. The property names are stored in the journal.</summary>
/// <param name="Uuid">The directory's own id for the entry, which outlasts renames and moves.</param>
public sealed record DirectoryLink(string Uuid, string Dn)
{
    /// <summary>Since when the directory entry has been gone or disabled.</summary>
    public DateTime? Departed { get; init; }

    /// <summary>Null if the entry has not departed, or if the sync has yet to record why it has.</summary>
    public DepartureCause? DepartureCause { get; init; }

    /// <summary>
    /// Whether another entry in the directory holds this user's login, so that another person can get tickets for it.
    /// Until that is settled, the user has no rights.
    /// </summary>
    public bool Contested { get; init; }

    /// <summary>
    /// Former DNs and login names, one a line, by which groups in the directory still list the entry.
    /// </summary>
    public string? Aliases { get; init; }

    /// <summary>The names in the setting Directory.Follow.Trusted that are pinned to this entry, one a line.</summary>
    public string? TrustedAs { get; init; }

    /// <summary>
    /// The UUID of the entry that looks like this one in a directory that was loaded again. It is only a proposal,
    /// until an administrator links the two.
    /// </summary>
    public string? ReloadedUuid { get; init; }

    /// <summary>The UUID of the same person's earlier entry, after an administrator has moved the link.</summary>
    public string? FormerUuid { get; init; }

    /// <summary>
    /// In <see cref="Entry.Match"/>, whether an administrator has unlinked the entry. The sync then leaves it unlinked.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsUnlinked { get; init; }

    /// <summary>
    /// Whether a group takes only its members from the directory, and keeps its own name, owner and flags.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool KeepsName { get; init; }

    /// <summary>
    /// In a match, whether the user is a Kerberos instance such as ana.admin, and the directory entry is ana's.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsInstance { get; init; }

    /// <summary>
    /// In a match, whether the person has matched the filter. Only such a person departs by not matching it.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool WasInFilter { get; init; }

    /// <summary>
    /// For a group that holds the followed people who match an LDAP filter, that filter. Such a group has no entry of
    /// its own in the directory, and <see cref="Dn"/> is the base under which the people are.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Filter { get; init; }

    /// <summary>
    /// The match of a user who is none of the people in the directory. Whoever has the login there is a rival.
    /// </summary>
    public static DirectoryLink ToNobody { get; } = new(Uuid: "unknown", Dn: "");

    [JsonIgnore]
    public bool IsToNobody => Uuid == ToNobody.Uuid;
}
