using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>
/// All entries that the runs so far have left other than wanted. They are kept only in memory, because the full run
/// after a restart finds them again.
/// </summary>
/// <param name="HoldReason">Why removals are held, or null if none is held.</param>
internal sealed record UnresolvedEntries(ImmutableDictionary<EntryKey, UnresolvedEntry> ByKey, string? HoldReason)
{
    public static UnresolvedEntries Empty { get; } =
        new(ImmutableDictionary<EntryKey, UnresolvedEntry>.Empty, HoldReason: null);

    public IEnumerable<SyncProblem> Problems =>
        ByKey.OrderBy(pair => pair.Key.Id).SelectMany(pair => pair.Value.Problems);

    /// <summary>The entries to which the directory refused a write.</summary>
    public IEnumerable<EntryKey> SetAside => ByKey.Where(pair => pair.Value.IsSetAside).Select(pair => pair.Key);

    /// <summary>The removals that wait for approval, or null if there are none.</summary>
    public Hold? Hold
    {
        get
        {
            if (HoldReason is null)
            {
                return null;
            }

            var removals = ByKey.OrderByDescending(pair => pair.Key.Id).SelectMany(pair => pair.Value.HeldRemovals);
            return new Hold(HoldReason, [.. removals]);
        }
    }

    /// <summary>Replaces what was known of the planned entries with what is left after the plan was written.</summary>
    public UnresolvedEntries After(IEnumerable<EntryKey> plannedKeys, PublishPlan plan, WriteResults results)
    {
        var entries = ByKey.RemoveRange(plannedKeys).ToBuilder();
        foreach (var step in plan.Steps)
        {
            if (UnresolvedEntry.After(step, results) is { } unresolved)
            {
                entries[step.Key] = unresolved;
            }
        }

        // A hold keeps its first reason, and ends when nothing is held.
        var holdsRemovals = entries.Values.Any(entry => entry.HeldRemovals.Count > 0);
        var holdReason = HoldReason ?? plan.HoldReason;
        return new UnresolvedEntries(entries.ToImmutable(), holdsRemovals ? holdReason : null);
    }

    /// <summary>Adds the held removals of a plan that is not written at all, if there is such a plan.</summary>
    public UnresolvedEntries WithHeldRemovalsOf(PublishPlan? unwrittenPlan)
    {
        if (unwrittenPlan is null)
        {
            return this;
        }

        var entries = ByKey.ToBuilder();
        foreach (var step in unwrittenPlan.Steps.Where(step => step.Held.Count > 0))
        {
            var entry = entries.GetValueOrDefault(step.Key) ?? EntryWithoutProblems(step.Found?.Dn);
            var removals = step.Held.Select(removal => removal.AsHeld());
            entries[step.Key] = entry with { HeldRemovals = [.. entry.HeldRemovals.Union(removals)] };
        }

        return new UnresolvedEntries(entries.ToImmutable(), unwrittenPlan.HoldReason ?? HoldReason);
    }

    /// <summary>The DNs that are awaited by entries other than the planned ones.</summary>
    public HashSet<LdapValue> AwaitedDnsOutside(IReadOnlySet<EntryKey> plannedKeys)
    {
        var others = ByKey.Where(pair => !plannedKeys.Contains(pair.Key));
        return [.. others.Select(pair => pair.Value.AwaitedDn).OfType<LdapValue>()];
    }

    private static UnresolvedEntry EntryWithoutProblems(Dn? currentDn) =>
        new(currentDn, AwaitedDn: null, Problems: [], HeldRemovals: [], AuditedDrift: ImmutableHashSet<string>.Empty);
}
