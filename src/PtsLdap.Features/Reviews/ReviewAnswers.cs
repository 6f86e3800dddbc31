namespace PtsLdap.Features.Reviews;

/// <summary>Where a group's review stands.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<ReviewState>))]
public enum ReviewState
{
    /// <summary>Its last review is recent enough.</summary>
    Confirmed,

    /// <summary>It has never been reviewed, or its next review is due soon.</summary>
    Open,
    Overdue,
}

/// <summary>A request that some groups be reviewed.</summary>
/// <param name="Groups">A group's name, or a pattern with * or ?.</param>
public sealed record ScheduledReview(string Groups, int Days);

/// <summary>The confirmation of a group's members. The property names are stored.</summary>
/// <param name="Version">The version of the members that were confirmed.</param>
public sealed record ConfirmedReview(DateTime At, NamedId By, int Members, int Removed, string Version)
{
    public string Describe() => $"Confirmed {CountText.Of(Members, "member")}, and removed {Removed}.";
}

/// <summary>A group that is reviewed every so many days.</summary>
public sealed record ReviewStatus(
    NamedId Group,
    NamedId Owner,
    int Days,
    DateTime Due,
    ReviewState State,
    ConfirmedReview? Last
)
{
    /// <summary>Such as "due by 2030-01-31". The day is that of UTC.</summary>
    public string DescribeDue()
    {
        var day = Due.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        return State == ReviewState.Overdue ? $"overdue since {day}" : $"due by {day}";
    }
}

/// <summary>A direct member of a group that is being reviewed.</summary>
/// <param name="HasLeft">Whether the user has departed or is contested.</param>
/// <param name="AddedBy">Null, as is the time, if the journal does not have the addition.</param>
public sealed record ReviewedMember(NamedId Member, bool HasLeft, NamedId? AddedBy, DateTime? Added, DateTime? Until);

/// <summary>Part of the list that a manager reviews. Those who have left come first, and then the rest by name.</summary>
/// <param name="Version">It differs whenever the members or their ends do. A confirmation must give it.</param>
/// <param name="Status">Null if nobody has asked for reviews of the group.</param>
/// <param name="Next">The value of <c>after</c> that gives the next part; null at the end.</param>
public sealed record ReviewList(
    NamedId Group,
    string Version,
    int Count,
    ReviewStatus? Status,
    IReadOnlyList<ReviewedMember> Members,
    int? Next
);

/// <summary>A manager's answer to a review.</summary>
/// <param name="Version">That of the list which was shown.</param>
/// <param name="Remove">The ids of the members who are not confirmed.</param>
public sealed record ReviewVerdict(string Version, IReadOnlyList<int>? Remove = null)
{
    public Command RemovalsFrom(EntryId group) =>
        new Together([.. (Remove ?? []).Distinct().Select(member => new RemoveMember(group, new EntryId(member)))]);
}
