using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>Decides, from what is wanted and what was found, what to write, hold and leave. It does no I/O.</summary>
internal static class PublishPlanner
{
    /// <param name="keys">The entries to compare. All others are left out of the plan.</param>
    public static PublishPlan Plan(
        EntryComparer comparer,
        FoundEntries found,
        IEnumerable<EntryKey> keys,
        PlanConstraints constraints
    )
    {
        var steps = keys.Select(key => StepFor(key, comparer, found))
            .OfType<PlanStep>()
            .OrderBy(step => step.Key.Kind)
            .ToList();

        var layout = comparer.Now.Layout;
        if (layout.Settings.Drift == DriftResponse.Report)
        {
            LeaveDrift(steps, layout);
        }

        // Conflicts are found last, because an entry whose deletion is held or whose move is left keeps its DN.
        var holdReason = RemovalHolds.Apply(steps, constraints);
        DnConflicts.BlockSteps(steps, found);

        var awaitedDns = steps.Select(step => step.AwaitedDn).OfType<LdapValue>().ToHashSet();
        awaitedDns.UnionWith(constraints.AwaitedDns);
        return new PublishPlan(steps, holdReason, awaitedDns);
    }

    /// <summary>Gives null if the entry is as wanted, and has no copies.</summary>
    private static PlanStep? StepFor(EntryKey key, EntryComparer comparer, FoundEntries foundEntries)
    {
        if (foundEntries.IsKnownToMatch(key, comparer.Now))
        {
            return null;
        }

        var wanted = comparer.Now.EntryOf(key);
        if (wanted is not null && wanted.Values.Any(foundEntries.MustNotName))
        {
            wanted = WithoutWrongReferences(wanted, foundEntries);
        }

        var candidates = foundEntries[key];
        var hasCopies = candidates.Count > 1;
        var found = hasCopies
            ? ChooseOriginal(candidates, comparer.Before?.DnOf(key), wanted?.Dn)
            : candidates.SingleOrDefault();
        var differences = comparer.Compare(key, found, wanted);
        if (differences.Count == 0 && !hasCopies)
        {
            return null;
        }

        // The first run holds a step for every group, and an array is a fraction of the size of a set.
        if (found is null && wanted is not null)
        {
            wanted = wanted with { Members = wanted.Members.ToArray() };
        }

        var step = new PlanStep(key, NameOf(key, comparer, found), found, wanted, differences);
        foreach (var candidate in candidates)
        {
            if (!ReferenceEquals(candidate, found))
            {
                var message =
                    $"This is a copy of {found?.Dn}, with the same AFS id. Delete it, or remove the id from it.";
                step.Conflicts.Add(new SyncProblem(SyncProblemKind.Conflict, step.Name, candidate.Dn.Text, message));
            }
        }

        return step;
    }

    /// <summary>
    /// Where someone else's entry has the DN of a published one, a reference to that DN would give the group's rights
    /// to the wrong entry.
    /// </summary>
    private static PublishedEntry WithoutWrongReferences(PublishedEntry wanted, FoundEntries found)
    {
        var fields = wanted.Fields.Select(values => values.Where(IsAllowed).ToArray()).ToArray();
        var members = wanted.Members.Where(IsAllowed).ToHashSet();
        return wanted with { Fields = fields, Members = members };

        bool IsAllowed(LdapValue value) => !found.MustNotName(value);
    }

    /// <summary>Of several entries with the same AFS id, chooses the one that the others are copies of.</summary>
    private static PublishedEntry ChooseOriginal(
        IReadOnlyList<PublishedEntry> candidates,
        Dn? earlierDn,
        Dn? wantedDn
    ) =>
        candidates
            .OrderByDescending(entry => entry.Dn == earlierDn)
            .ThenByDescending(entry => entry.Dn == wantedDn)
            .First();

    private static string NameOf(EntryKey key, EntryComparer comparer, PublishedEntry? found)
    {
        var afsEntry = comparer.Now.Cell.Find(key.Id) ?? comparer.Before?.Cell.Find(key.Id);
        return afsEntry?.Name.ToString() ?? found?.Dn.RdnValue ?? "";
    }

    private static void LeaveDrift(List<PlanStep> steps, DirectoryLayout layout)
    {
        foreach (var step in steps)
        {
            step.OnlyReport(difference =>
                difference.Cause == Cause.Drift && !IsAlwaysCorrected(difference.Attribute, step.Key.Kind, layout)
            );
        }
    }

    /// <summary>
    /// An entry without its marker would no longer be recognised, and one with a wrong audience would reveal private
    /// members. So these two attributes are corrected whatever Directory.Publish.Drift says.
    /// </summary>
    private static bool IsAlwaysCorrected(string? attribute, PublishedKind kind, DirectoryLayout layout)
    {
        // A posixGroup carries its AFS id only in its description.
        var markerAttribute =
            kind == PublishedKind.PosixGroup ? DirectoryLayout.DescriptionAttribute : layout.Dialect.MarkerAttribute;
        return attribute == markerAttribute || attribute == DirectoryLayout.AudienceAttribute;
    }
}
