using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>
/// Applies the safeguards to the steps of a plan. Removals that nobody requested are held if there are too many of
/// them, or if a hold is in force already. A removal that was requested, or that privacy demands, is never held.
/// </summary>
internal static class RemovalHolds
{
    /// <returns>Why removals are held, or null if none is held.</returns>
    public static string? Apply(List<PlanStep> steps, PlanConstraints constraints)
    {
        var removals = steps.SelectMany(step => step.Due).Where(MayBeHeld).ToList();
        if (removals.Count == 0)
        {
            return null;
        }

        var removed = new GroupTotals(
            Groups: removals.Sum(removal => removal.Removed.Groups),
            Members: removals.Sum(removal => removal.Removed.Members)
        );
        var holdReason = constraints.Safeguards.HoldReason(removed, constraints.Total)
            ?? (constraints.HoldReason is null ? null : Hold.RestOfLargerPlan);
        if (holdReason is null)
        {
            return null;
        }

        foreach (var step in steps)
        {
            step.Hold(MayBeHeld);
        }

        return holdReason;

        bool MayBeHeld(Difference difference) => difference.NeedsSafeguard && !IsApproved(difference, constraints);
    }

    /// <summary>The count is tested first so that the usual run, which has no approvals, formats no lines.</summary>
    private static bool IsApproved(Difference removal, PlanConstraints constraints) =>
        constraints.Approved.Count > 0 && constraints.Approved.Contains(removal.ToString());
}
