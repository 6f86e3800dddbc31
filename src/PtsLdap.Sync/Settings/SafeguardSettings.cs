using System.Globalization;

namespace PtsLdap.Sync;

/// <summary>How many groups and members there are, or would be removed.</summary>
internal readonly record struct GroupTotals(int Groups, int Members);

/// <summary>How much a run may remove that nobody asked for, before it waits for approval.</summary>
public sealed class SafeguardSettings
{
    // A handful is a large share of a small directory, and no disaster.
    private const int FewMembers = 10;
    private const int FewEntries = 3;

    public int MaxGroups { get; set; } = 50;

    public int MaxUsers { get; set; } = 50;

    public int MaxMembers { get; set; } = 1_000;

    public double MaxShare { get; set; } = 0.2;

    internal IEnumerable<string> Problems()
    {
        if (MaxGroups < 0 || MaxUsers < 0 || MaxMembers < 0)
        {
            yield return "Directory.Safeguards.MaxGroups, MaxUsers and MaxMembers cannot be negative.";
        }

        if (MaxShare is not (>= 0 and <= 1))
        {
            yield return "Directory.Safeguards.MaxShare is a fraction from 0 to 1, such as 0.2.";
        }
    }

    /// <summary>Why removals from the directory must wait; null if they need not. No everyday edit leaves a published group that the cell never had.</summary>
    internal string? HoldReason(GroupTotals removed, GroupTotals total) =>
        HoldReason("groups", removed.Groups, total.Groups, MaxGroups, few: 0)
        ?? HoldReasonForMembers(removed.Members, total.Members);

    internal string? HoldReasonForMembers(int removed, int total) =>
        HoldReason("members", removed, total, MaxMembers, FewMembers);

    internal string? HoldReasonForEntries(bool groups, int removed, int total) =>
        HoldReason(groups ? "groups" : "users", removed, total, groups ? MaxGroups : MaxUsers, FewEntries);

    private string? HoldReason(string what, int removed, int total, int max, int few) =>
        removed > max ? $"it would remove {removed} {what}, and the limit is {max}"
        : removed > few && removed > MaxShare * total
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"it would remove {removed} of {total} {what}, and the limit is {MaxShare * 100:0.#}%"
            )
        : null;
}
