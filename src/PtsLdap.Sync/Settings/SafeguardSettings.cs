using System.Globalization;

namespace PtsLdap.Sync;

/// <summary>How many groups and members there are, or would be removed.</summary>
public readonly record struct Tally(int Groups, int Members);

/// <summary>How much a run may remove that nobody asked for, before it waits for approval.</summary>
public sealed class SafeguardSettings
{
    // A handful of members is a large share of a small directory, and no disaster.
    private const int FewMembers = 10;

    public int MaxGroups { get; set; } = 50;

    public int MaxMembers { get; set; } = 1_000;

    public double MaxShare { get; set; } = 0.2;

    internal IEnumerable<string> Problems()
    {
        if (MaxGroups < 0 || MaxMembers < 0)
            yield return "Directory.Safeguards.MaxGroups and MaxMembers cannot be negative.";
        if (MaxShare is not (>= 0 and <= 1))
            yield return "Directory.Safeguards.MaxShare is a fraction from 0 to 1, such as 0.2.";
    }

    /// <summary>Why the removals must wait; null if they need not.</summary>
    internal string? Objection(Tally removed, Tally total) =>
        removed.Groups > MaxGroups ? $"it would remove {removed.Groups} groups, and the limit is {MaxGroups}"
        : removed.Members > MaxMembers ? $"it would remove {removed.Members} members, and the limit is {MaxMembers}"
        : removed.Groups > 0 && removed.Groups > MaxShare * total.Groups ? Share(removed.Groups, total.Groups, "groups")
        : removed.Members > FewMembers && removed.Members > MaxShare * total.Members ? Share(removed.Members, total.Members, "members")
        : null;

    private string Share(int removed, int total, string what) =>
        string.Create(CultureInfo.InvariantCulture, $"it would remove {removed} of {total} {what}, and the limit is {MaxShare * 100:0.#}%");
}
