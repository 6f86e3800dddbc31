namespace PtsLdap.Protection.Rules;

/// <summary>The choices that a cell makes about its rules.</summary>
public sealed record Policy
{
    /// <summary>Only administrators change anything.</summary>
    public bool Restricted { get; init; }

    /// <summary>Callers who are not signed in may only turn names into ids.</summary>
    public bool RestrictAnonymous { get; init; }

    /// <summary>Whether a user who has merely left the filter is suspended. Every other departed user is.</summary>
    public bool SuspendDeparted { get; init; } = true;

    /// <summary>
    /// The prefix of groups that follow the directory. Only administrators may give it to other groups.
    /// </summary>
    public string? FollowedPrefix { get; init; }

    /// <summary>The most ids that a CPS may hold. It is what a list on the wire can carry.</summary>
    public int MaxCpsLength { get; init; } = 500_000;

    /// <summary>The cell mirrors another server's, and takes no change of its own.</summary>
    public bool IsShadow { get; init; }

    /// <summary>The group whose members may read the audit trail and the state of the server.</summary>
    public EntryName? Auditors { get; init; }

    /// <summary>Once this is known, the name no longer counts, so that nobody can take it over.</summary>
    public EntryId? AuditorsId { get; init; }

    public bool NestedGroups { get; init; } = true;

    public int GroupDepth { get; init; } = 5;

    public PrivacyFlags DefaultUserFlags { get; init; } = PrivacyFlags.UserDefault;

    public PrivacyFlags DefaultGroupFlags { get; init; } = PrivacyFlags.GroupDefault;

    /// <summary>
    /// Limits who may list the members of followed groups. The directory's own access rules cannot be known here, so
    /// by default only the owner may.
    /// </summary>
    public PrivacyFlags FollowedGroupLimit { get; init; } = PrivacyFlags.OwnerOnly;

    /// <summary>The longest chain of memberships that gives a right over entries.</summary>
    public int MembershipReach => NestedGroups ? GroupDepth : 1;

    /// <summary>
    /// The longest chain that puts a group into a CPS. As in OpenAFS, it is one longer than <see cref="GroupDepth"/>,
    /// and ACLs depend on that.
    /// </summary>
    public int CpsReach => NestedGroups ? GroupDepth + 1 : 1;

    /// <summary>The auditors' group. Until it is tied to an id, only a group that an administrator has made counts.</summary>
    public Entry? AuditorsIn(Cell cell)
    {
        if (AuditorsId is { } id)
        {
            return cell.Find(id);
        }

        if (Auditors is not { } name || cell.Find(name) is not { Id.IsGroup: true } group)
        {
            return null;
        }

        var isTrusted =
            group.Creator == EntryId.Administrators
            || Nesting.IsMember(cell, this, group.Creator, EntryId.Administrators);
        return isTrusted ? group : null;
    }

    /// <summary>The flags that apply.</summary>
    public PrivacyFlags FlagsOf(Entry entry) =>
        entry.IsFollowedGroup ? OwnFlagsOf(entry).NarrowedTo(FollowedGroupLimit, Right.ListMembers) : OwnFlagsOf(entry);

    /// <summary>The flags that would apply if the entry did not follow the directory.</summary>
    public PrivacyFlags OwnFlagsOf(Entry entry) =>
        entry.Flags ?? (entry.Id.IsGroup ? DefaultGroupFlags : DefaultUserFlags);
}
