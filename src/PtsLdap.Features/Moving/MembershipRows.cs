namespace PtsLdap.Features.Moving;

/// <summary>The result of comparing the rows of a <see cref="MembershipTable"/> with the cell.</summary>
/// <param name="Additions">The memberships that the cell lacks.</param>
/// <param name="Present">How many rows the cell has already.</param>
/// <param name="Problems">What is wrong, by row.</param>
public sealed record MembershipRows(IReadOnlyList<AddMember> Additions, int Present, IReadOnlyList<string> Problems)
{
    /// <summary>The memberships to which the table gives another end. They come after the additions.</summary>
    public IReadOnlyList<SetMembershipEnd> ChangedEnds { get; init; } = [];
}
