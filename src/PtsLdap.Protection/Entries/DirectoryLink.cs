namespace PtsLdap.Protection;

/// <summary>Ties a user or a group to the directory entry that it follows.</summary>
/// <param name="Uuid">The directory's own id for the entry, which outlasts renames and moves.</param>
public sealed record DirectoryLink(string Uuid, string Dn)
{
    /// <summary>Since when the directory entry has been gone or disabled.</summary>
    public DateTime? Departed { get; init; }

    /// <summary>
    /// Whether another person now has this user's name in the directory, and so can get tickets for it.
    /// Until an operator settles that, the user holds no rights.
    /// </summary>
    public bool Contested { get; init; }

    /// <summary>
    /// Former DNs and login names, one on each line, by which groups in the directory still list the entry.
    /// </summary>
    public string? Aliases { get; init; }
}
