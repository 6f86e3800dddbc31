namespace PtsLdap.Features.Explaining;

/// <summary>Why a user holds a group, or does not.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<AccessReason>))]
public enum AccessReason
{
    Member,

    /// <summary>The group is system:anyuser or system:authuser, whose members are not listed.</summary>
    Implied,
    NoMembership,
    TooDeep,
    Expired,
    Departed,
    Contested,
}

/// <summary>Whether a group is in a user's CPS, and why.</summary>
/// <param name="Summary">The reason as a sentence.</param>
/// <param name="Chains">
/// The chains that the caller may see, each from the user to the group, the shortest first. If the user does not hold
/// the group, they are the chains that do not count.
/// </param>
public sealed record Explanation(
    NamedId User,
    NamedId Group,
    bool Holds,
    AccessReason Reason,
    string Summary,
    IReadOnlyList<IReadOnlyList<ChainLink>> Chains
);

/// <summary>One direct membership in a chain.</summary>
/// <param name="AddedBy">Null, as is the time, if the journal does not have the addition.</param>
/// <param name="Until">When the membership ends or ended by itself. Null for never.</param>
public sealed record ChainLink(
    NamedId Member,
    NamedId Group,
    NamedId? AddedBy,
    DateTime? Added,
    DateTime? Until,
    bool HasExpired
)
{
    /// <summary>Who added the member, when, and until when.</summary>
    public string Describe()
    {
        var addition = Added is { } added
            ? $"added by {AddedBy?.Name} at {TimeText.Show(added)}"
            : "its addition is not known";
        if (Until is not { } until)
        {
            return $"{addition}, no end";
        }

        return HasExpired ? $"expired at {TimeText.Show(until)}" : $"{addition}, until {TimeText.Show(until)}";
    }
}
