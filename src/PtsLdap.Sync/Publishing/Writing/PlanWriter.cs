using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// Writes the steps of one plan, in an order that every kind of directory accepts. A refusal stops only the entry that
/// was refused. <see cref="EntryWriter"/> makes the requests.
/// </summary>
internal sealed class PlanWriter
{
    private readonly IReadOnlyList<PlanStep> _steps;
    private readonly RunRecord _run;
    private readonly EntryWriter _entries;

    // These are the DNs at which the plan makes an entry, or to which it moves one.
    private readonly HashSet<LdapValue> _targetDns;

    private PlanWriter(PublishPlan plan, DirectoryLayout layout, SendWrite send, RunRecord run)
    {
        _steps = plan.Steps;
        _run = run;
        _targetDns = [.. _steps.Where(step => step.TakesDn).Select(step => step.Wanted?.Dn).OfType<LdapValue>()];
        _entries = new EntryWriter(layout, send, run, awaitedDns: [.. plan.AwaitedDns, .. _targetDns]);
    }

    public static WriteResults Write(PublishPlan plan, DirectoryLayout layout, SendWrite send, RunRecord run)
    {
        var writer = new PlanWriter(plan, layout, send, run);
        writer.DeleteUrgentEntries();
        writer.MoveEntries();
        var partlyCreated = writer.CreateEntries();
        writer.UpdateEntries(partlyCreated);
        writer.DeleteOtherEntries();
        return writer._entries.Results;
    }

    /// <summary>A deletion cannot wait if privacy demands it, or if another entry needs the DN.</summary>
    private bool IsUrgent(PlanStep deletion) =>
        deletion.EntryChange.Cause == Cause.Privacy || _targetDns.Contains(deletion.CurrentDn);

    private IEnumerable<PlanStep> StepsThatWill(Correction correction) => _steps.Where(step => step.Will(correction));

    private void DeleteUrgentEntries()
    {
        foreach (var step in StepsThatWill(Correction.Delete).Where(IsUrgent))
        {
            _entries.Delete(step, mayStillBeNamed: true);
        }
    }

    private void MoveEntries()
    {
        // Entries that swap names get out of each other's way first.
        var moves = StepsThatWill(Correction.Move).ToList();
        foreach (var step in moves.Where(step => _targetDns.Contains(step.CurrentDn)))
        {
            _entries.MoveToTemporaryDn(step);
        }

        foreach (var step in moves)
        {
            _entries.MoveToWantedDn(step);
        }
    }

    /// <returns>A further step for each new entry that could not be given all its values at once.</returns>
    private List<PlanStep> CreateEntries()
    {
        var creations = StepsThatWill(Correction.Create).ToList();
        var partlyCreated = new List<PlanStep>();
        foreach (var step in _run.TrackProgress("making entries", creations, creations.Count))
        {
            var remainder = _entries.Create(step);
            if (remainder is not null)
            {
                partlyCreated.Add(remainder);
            }
        }

        return partlyCreated;
    }

    private void UpdateEntries(List<PlanStep> partlyCreated)
    {
        var existing = _steps.Where(step => step.Found is not null && !step.Will(Correction.Delete));
        List<PlanStep> updates = [.. partlyCreated, .. existing];
        foreach (var step in _run.TrackProgress("changing entries", updates, updates.Count))
        {
            _entries.Update(step);
        }
    }

    /// <summary>These deletions come last, when nothing refers to the entries any more.</summary>
    private void DeleteOtherEntries()
    {
        var deletions = StepsThatWill(Correction.Delete).Where(step => !IsUrgent(step)).ToList();
        foreach (var step in _run.TrackProgress("deleting entries", deletions, deletions.Count))
        {
            _entries.Delete(step, mayStillBeNamed: false);
        }
    }
}
