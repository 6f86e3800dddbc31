using PtsLdap.Sync.Publishing.Planning;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>An entry that a run left other than wanted, because of a hold, a conflict, a refusal or drift.</summary>
/// <param name="CurrentDn">Where the entry is, or null if it is not in the directory.</param>
/// <param name="AwaitedDn">The wanted DN, if the entry is not there.</param>
/// <param name="HeldRemovals">The removals that wait for approval.</param>
/// <param name="AuditedDrift">The drift that is in the audit log already, as lines of the diff.</param>
internal sealed record UnresolvedEntry(
    Dn? CurrentDn,
    Dn? AwaitedDn,
    IReadOnlyList<SyncProblem> Problems,
    IReadOnlyList<HeldRemoval> HeldRemovals,
    IReadOnlySet<string> AuditedDrift
)
{
    /// <summary>Whether the directory refused a write to the entry, which is then tried again later.</summary>
    public bool IsSetAside => Problems.Any(problem => problem.Kind == SyncProblemKind.SetAside);

    /// <summary>What is left after a step has been written, or null if nothing is left.</summary>
    public static UnresolvedEntry? After(PlanStep step, WriteResults results)
    {
        var currentDn = results.NewDns.GetValueOrDefault(step.Key) ?? step.Found?.Dn;
        var wantedDn = step.Wanted?.Dn;
        var problems = ProblemsOf(step, currentDn ?? wantedDn, results);
        if (problems.Count == 0 && step.Held.Count == 0)
        {
            return null;
        }

        return new UnresolvedEntry(
            currentDn,
            AwaitedDn: wantedDn == currentDn ? null : wantedDn,
            problems,
            HeldRemovals: [.. step.Held.Select(removal => removal.AsHeld())],
            AuditedDrift: step.Drift.Select(drift => drift.ToString()).ToHashSet()
        );
    }

    private static List<SyncProblem> ProblemsOf(PlanStep step, Dn? dn, WriteResults results)
    {
        var problems = new List<SyncProblem>();
        if (step.ReportedOnly.Count > 0)
        {
            var message =
                $"Edits that were made in the directory ({step.ReportedOnly.Count}) are left as they are, "
                + $"since Directory.Publish.Drift is Report. The first would be undone by: {step.ReportedOnly[0]}";
            problems.Add(new SyncProblem(SyncProblemKind.Drift, step.Name, dn?.Text, message));
        }

        var refusedMembers = results.RefusedMembers.GetValueOrDefault(step.Key) ?? [];
        foreach (var (difference, memberRefusal) in refusedMembers)
        {
            var verb = difference.Correction == Correction.AddMember ? "add" : "remove";
            var message =
                $"The directory refused to {verb} the member {difference.Values?[0]}: {memberRefusal.Reason}. "
                + "It will be tried again.";
            problems.Add(new SyncProblem(SyncProblemKind.SetAside, step.Name, dn?.Text, message));
        }

        var refusal = results.Refused.GetValueOrDefault(step.Key);
        if (refusal is not null && !refusedMembers.Exists(member => ReferenceEquals(member.Refusal, refusal)))
        {
            var message = $"The directory refused it: {refusal.Reason}. It will be tried again.";
            problems.Add(new SyncProblem(SyncProblemKind.SetAside, step.Name, dn?.Text, message));
        }

        problems.AddRange(step.Conflicts);
        return problems;
    }
}
