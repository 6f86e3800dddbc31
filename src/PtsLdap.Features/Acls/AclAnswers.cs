namespace PtsLdap.Features.Acls;

/// <summary>How old the known ACLs are. The times are null if no scan has been imported.</summary>
public sealed record ScanAge(int Volumes, DateTime? Oldest, DateTime? Newest)
{
    public string Describe(DateTime now)
    {
        if (Oldest is not { } oldest || Newest is not { } newest)
        {
            return "No scan of ACLs has been imported.";
        }

        var age = Ago(oldest) == Ago(newest) ? Ago(oldest) : $"between {Ago(oldest)} and {Ago(newest)}";
        return $"The ACLs of {CountText.Of(Volumes, "volume")} were scanned {age}.";

        string Ago(DateTime time) =>
            (now - time) switch
            {
                { TotalHours: >= 48 } length => $"{CountText.Of(length.Days, "day")} ago",
                { TotalHours: >= 2 } length => $"{CountText.Of((long)length.TotalHours, "hour")} ago",
                var length => $"{CountText.Of(Math.Max(0, (long)length.TotalMinutes), "minute")} ago",
            };
    }
}

/// <summary>Part of a list that was made from the known ACLs.</summary>
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
public sealed record AclPage<T>(IReadOnlyList<T> Items, long? Next, ScanAge Scans)
{
    /// <summary>What else decides a user's rights. It is left out if nothing does.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Note { get; init; }
}

/// <summary>One line of an ACL.</summary>
/// <param name="Holder">It has no name if no entry has the id.</param>
/// <param name="Through">The groups that lead from the user or group in question to the holder, the innermost first.</param>
public sealed record AclLine(NamedId Holder, string Rights, bool Negative, IReadOnlyList<NamedId> Through)
{
    public string Describe()
    {
        var chain = string.Join(" -> ", Through.Append(Holder).Select(entry => entry.NameOrId()));
        return $"{chain} {(Negative ? '-' : '+')}{Rights}";
    }
}

/// <summary>The rights of a user or a group on one folder.</summary>
/// <param name="Path">The path within the volume. It is "-" if volscan could not find it.</param>
/// <param name="Rights">What is left after the negative rights.</param>
/// <param name="Lines">The lines of the ACL that count.</param>
public sealed record FolderRights(
    long Volume,
    string Path,
    DateTime Scanned,
    string Rights,
    IReadOnlyList<AclLine> Lines
);

/// <summary>On how many folders a group has rights.</summary>
/// <param name="Direct">The folders whose ACL names the group itself.</param>
/// <param name="All">Those, and the folders whose ACL names a group that holds it.</param>
/// <param name="Negative">Those of all on which the group's members lose rights.</param>
public sealed record FolderCounts(int Direct, int All, int Negative, ScanAge Scans)
{
    public string Describe()
    {
        var nested = All > Direct ? $", and counts on {All - Direct} more through the groups that hold it" : "";
        return $"The group stands on the ACL of {CountText.Of(Direct, "folder")}{nested}.";
    }

    public string? DescribeNegative() =>
        Negative == 0
            ? null
            : $"On {CountText.Of(Negative, "folder")} it has negative rights: whoever leaves it can gain access.";
}

/// <summary>Who has which rights on one folder.</summary>
/// <param name="Anyone">The rights of a caller without a token, and of a suspended user.</param>
/// <param name="OtherUsers">The rights of each local user who is not listed.</param>
/// <param name="Users">The users whom a line of the ACL names, directly or through groups.</param>
public sealed record FolderAccess(
    long Volume,
    string Path,
    DateTime Scanned,
    IReadOnlyList<AclLine> Acl,
    string Anyone,
    string OtherUsers,
    AclPage<UserRights> Users
);

/// <summary>One user's rights on a folder, with the lines of the ACL that count.</summary>
public sealed record UserRights(NamedId User, bool Suspended, string Rights, IReadOnlyList<AclLine> Lines);

/// <summary>A folder whose ACL has ids that no entry has.</summary>
/// <param name="Command">The shell command that removes them. It is null if the path is not known.</param>
public sealed record StaleAcl(long Volume, string Path, DateTime Scanned, IReadOnlyList<int> Ids, string? Command);

/// <summary>A group that is on no ACL and in no other group.</summary>
/// <param name="OwnedGroups">How many other groups it owns. They would become orphans without it.</param>
public sealed record UnusedGroup(NamedId Group, NamedId Owner, int Members, int OwnedGroups);

/// <summary>A volume whose ACLs are known.</summary>
public sealed record ScannedVolume(long Id, int Folders, DateTime Scanned);
