using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>
/// Finds the people and the followed groups that a plan is about to name. They may have moved or been deleted since
/// they were read, so a run asks for them again before it writes.
/// </summary>
internal static class OutsideReferences
{
    /// <param name="isOfInterest">Chooses the differences to look at.</param>
    public static HashSet<EntryId> In(PublishPlan plan, WantedEntries wanted, Func<Difference, bool> isOfInterest)
    {
        var ids = new HashSet<EntryId>();
        foreach (var step in plan.Steps)
        {
            var written = step
                .Due.Concat(step.ReportedOnly)
                .Where(isOfInterest)
                .SelectMany(difference => ValuesWrittenBy(difference, step))
                .ToHashSet();
            if (written.Count == 0 || wanted.Cell.Find(step.Key.Id) is not { } entry)
            {
                continue;
            }

            var named = wanted.MemberIds(step.Key).Append(entry.Owner).Where(IsOutside);
            ids.UnionWith(named.Where(id => IsNamedIn(written, id, step.Key.Kind)));
        }

        return ids;

        bool IsOutside(EntryId id) =>
            id.IsGroup
                ? wanted.Cell.Find(id)?.Link is not null && !wanted.Layout.Settings.IsElsewhere
                : wanted.People.ContainsKey(id);

        bool IsNamedIn(HashSet<LdapValue> values, EntryId id, PublishedKind kind)
        {
            var references = new HashSet<LdapValue>();
            wanted.AddReferences(kind, id, references);
            return values.Overlaps(references);
        }
    }

    private static IEnumerable<LdapValue> ValuesWrittenBy(Difference difference, PlanStep step) =>
        difference.Correction switch
        {
            Correction.Create => step.Wanted?.Values ?? [],
            Correction.AddMember or Correction.SetField => difference.Values ?? [],
            _ => [],
        };
}
