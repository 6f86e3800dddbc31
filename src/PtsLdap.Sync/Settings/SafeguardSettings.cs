namespace PtsLdap.Sync.Settings;

/// <summary>
/// The settings section <c>Directory.Safeguards</c>. It limits the removals that nobody asked for in one run. A run
/// that would exceed a limit is held: its removals wait for an administrator's approval.
/// </summary>
public sealed class SafeguardSettings
{
    // MaxShare is ignored up to these numbers. A few removals are a large share of a small directory, but are normal.
    private const int FewMembers = 10;
    private const int FewEntries = 3;

    public int MaxGroups { get; set; } = 50;

    public int MaxUsers { get; set; } = 50;

    public int MaxMembers { get; set; } = 1_000;

    /// <summary>The largest fraction, from 0 to 1, of all groups, users or members that a run may remove.</summary>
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

    /// <summary>Why publishing must hold its removals from the directory, or null if they may go ahead.</summary>
    internal string? HoldReason(GroupTotals removed, GroupTotals total)
    {
        // MaxShare applies even to one group, because no everyday edit leaves a published group in the directory that
        // the cell never had.
        var reasonForGroups = ExceededLimit("group", removed.Groups, () => total.Groups, MaxGroups, ignoreShareUpTo: 0);
        return reasonForGroups ?? HoldReasonForMembers(removed.Members, () => total.Members);
    }

    /// <summary>Why the removal of members must be held, or null if it may go ahead.</summary>
    internal string? HoldReasonForMembers(int removed, Func<int> total) =>
        ExceededLimit("member", removed, total, MaxMembers, ignoreShareUpTo: FewMembers);

    /// <summary>Why following must hold its removals of users or of groups, or null if they may go ahead.</summary>
    internal string? HoldReasonForEntries(EntryKind kind, int removed, Func<int> total) =>
        kind == EntryKind.Group
            ? ExceededLimit("group", removed, total, MaxGroups, ignoreShareUpTo: FewEntries)
            : ExceededLimit("user", removed, total, MaxUsers, ignoreShareUpTo: FewEntries);

    /// <param name="countTotal">It may be costly, and is not called for a few removals.</param>
    private string? ExceededLimit(string noun, int removed, Func<int> countTotal, int maxRemoved, int ignoreShareUpTo)
    {
        if (removed > maxRemoved)
        {
            return $"it would remove {CountText.Of(removed, noun)}, and the limit is {maxRemoved}";
        }

        if (removed <= ignoreShareUpTo)
        {
            return null;
        }

        var total = countTotal();
        if (removed > MaxShare * total)
        {
            return string.Create(
                CultureInfo.InvariantCulture,
                $"it would remove {removed} of {CountText.Of(total, noun)}, and the limit is {MaxShare * 100:0.#}%"
            );
        }

        return null;
    }
}
