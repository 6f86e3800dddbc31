using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>Records in the journal, and so in the audit log, the edits made to published entries.</summary>
internal static class DriftAudit
{
    private const int MaxRowsPerPlan = 1_000;
    private const int MaxLinesPerRow = 20;

    /// <summary>Writes one row for each entry that has drift which no earlier run has recorded.</summary>
    /// <exception cref="StoreException">The rows were not written.</exception>
    public static async Task RecordAsync(StoreWriter writer, PublishPlan plan, UnresolvedEntries unresolved)
    {
        var rows = plan.Steps.Select(step => RowFor(step, unresolved)).OfType<AuditEvent>().ToList();
        SyncCounters.Drift.Add(rows.Count);
        if (rows.Count == 0)
        {
            return;
        }

        if (rows.Count > MaxRowsPerPlan)
        {
            var summary = new { FurtherEntries = rows.Count - MaxRowsPerPlan };
            rows = [.. rows.Take(MaxRowsPerPlan), new AuditEvent(JournalEvent.DirectoryDrift, After: summary)];
        }

        writer.ThrowIfRefused(await writer.NoteAsync(rows, Origin.Sync));
    }

    /// <summary>Gives null if the step has no new drift.</summary>
    private static AuditEvent? RowFor(PlanStep step, UnresolvedEntries unresolved)
    {
        var lines = step.Drift.Select(difference => difference.ToString()).ToList();
        if (unresolved.ByKey.TryGetValue(step.Key, out var earlier))
        {
            lines.RemoveAll(earlier.AuditedDrift.Contains);
        }

        if (lines.Count == 0)
        {
            return null;
        }

        var entry = new NamedId(step.Key.Id.Value, EntryName.TryParse(step.Name)?.ToString());
        var details = new
        {
            Dn = (step.Found ?? step.Wanted)?.Dn.Text,
            step.Found?.Editor,
            Response = ResponseTo(step),
            Edits = lines.Count,
            Undo = lines.Take(MaxLinesPerRow),
        };
        return new AuditEvent(JournalEvent.DirectoryDrift, entry, After: details);
    }

    private static string ResponseTo(PlanStep step)
    {
        if (step.Held.Count > 0)
        {
            return "held";
        }

        return step.ReportedOnly.Count > 0 ? "left" : "undone";
    }
}
