namespace PtsLdap.Features.Reporting;

/// <summary>The report as one table. The first column says what a row is about, so a spreadsheet can filter by it.</summary>
public static class ReportTable
{
    public static string[] Headings =>
        [
            "row",
            "group",
            "group id",
            "owner",
            "member",
            "member id",
            "state",
            "through",
            "until",
            "last review",
            "reviewer",
            "review due",
        ];

    public static IEnumerable<object?[]> RowsOf(AccessReport report)
    {
        Row[] open = report.OpenAdministratorGroup is { } group ? [new("anyone can make an administrator", group)] : [];
        var makers = report.AdministratorMakers.Select(user => new Row(
            "can make an administrator",
            Member: user.User,
            State: user.State
        ));
        var users = report.UsersWithoutDirectoryEntry.Select(user => new Row(
            "no directory entry",
            Member: user.User,
            State: user.State
        ));
        var unowned = report.GroupsWithoutActiveOwner.Select(owned => new Row(
            "no active owner",
            owned.Group,
            owned.Owner
        ));
        return open.Concat(makers)
            .Concat(users)
            .Concat(unowned)
            .Concat(report.Groups.SelectMany(RowsOf))
            .Select(row => row.Cells());
    }

    private static IEnumerable<Row> RowsOf(ReportedGroup group)
    {
        var own = new Row("group", group.Group, group.Owner, State: group.ReviewIsOverdue ? "review overdue" : null)
        {
            Reviewed = group,
        };
        var members = group.Members.Select(member => new Row(
            "member",
            group.Group,
            group.Owner,
            member.User,
            member.State
        )
        {
            Through = member.Through,
        });
        var ends = group.Ends.Select(end => new Row("end", group.Group, group.Owner, end.Member) { Until = end.Until });
        Row[] implied = group.ImpliedMembers is { } who
            ? [new("member", group.Group, group.Owner, new NamedId(Id: null, who), "implied")]
            : [];
        return implied.Concat(members).Concat(ends).Prepend(own);
    }

    private sealed record Row(
        string Kind,
        NamedId? Group = null,
        NamedId? Owner = null,
        NamedId? Member = null,
        string? State = null
    )
    {
        public NamedId? Through { get; init; }

        public DateTime? Until { get; init; }

        public ReportedGroup? Reviewed { get; init; }

        public object?[] Cells() =>
            [
                Kind,
                Group?.Name,
                Group?.Id,
                Owner?.Name,
                Member?.Name,
                Member?.Id,
                State,
                Through?.Name,
                Show(Until),
                Show(Reviewed?.LastReview?.At),
                Reviewed?.LastReview?.By.Name,
                Show(Reviewed?.ReviewDue),
            ];

        private static string? Show(DateTime? time) => time is { } utc ? TimeText.Show(utc) : null;
    }
}
