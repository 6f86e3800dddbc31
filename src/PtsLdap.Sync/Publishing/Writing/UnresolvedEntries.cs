using System.Collections.Immutable;

namespace PtsLdap.Sync.Publishing;

/// <summary>What is known of a slot that the runs so far have left other than wanted.</summary>
/// <param name="Actual">Where its entry stands, if anywhere.</param>
/// <param name="AwaitedDn">Its wanted DN, if its entry is not there.</param>
/// <param name="Reported">Drift that is in the audit log already.</param>
internal sealed record UnresolvedEntry(
    Dn? Actual,
    Dn? AwaitedDn,
    IReadOnlyList<Trouble> Troubles,
    IReadOnlyList<string> Held,
    IReadOnlySet<string> Reported
)
{
    /// <summary>Null if the step leaves nothing.</summary>
    public static UnresolvedEntry? Of(PlanStep step, Dn? actual, string? refusal)
    {
        var left = step.ReportedOnly is [var first, ..]
            ? $"{step.ReportedOnly.Count} edits made in the directory are left as they are, since Directory.Publish.Drift is Report. The first would be undone by: {first}"
            : null;
        Trouble?[] troubles =
        [
            left is null ? null : new Trouble(TroubleKind.Drift, step.Name, (actual ?? step.Wanted?.Dn)?.Text, left),
            refusal is null
                ? null
                : new Trouble(
                    TroubleKind.SetAside,
                    step.Name,
                    (actual ?? step.Wanted?.Dn)?.Text,
                    $"The directory refused it: {refusal}. It will be tried again."
                ),
            .. step.Conflicts,
        ];
        return troubles.All(trouble => trouble is null) && step.Held.Count == 0
            ? null
            : new UnresolvedEntry(
                actual,
                step.Wanted?.Dn == actual ? null : step.Wanted?.Dn,
                [.. troubles.OfType<Trouble>()],
                [.. step.Held.Select(removal => removal.ToString())],
                step.Drift.Select(drift => drift.ToString()).ToHashSet()
            );
    }
}

/// <summary>Everything that is left other than wanted.</summary>
internal sealed record UnresolvedEntries(ImmutableDictionary<EntryKey, UnresolvedEntry> ByKey, string? HoldReason)
{
    public static UnresolvedEntries Empty { get; } = new(ImmutableDictionary<EntryKey, UnresolvedEntry>.Empty, null);

    public IEnumerable<Trouble> Troubles => ByKey.OrderBy(slot => slot.Key.Id).SelectMany(slot => slot.Value.Troubles);

    public IEnumerable<EntryKey> SetAside =>
        ByKey
            .Where(slot => slot.Value.Troubles.Any(trouble => trouble.Kind == TroubleKind.SetAside))
            .Select(slot => slot.Key);

    public Hold? Hold =>
        HoldReason is null
            ? null
            : new Hold(
                HoldReason,
                [.. ByKey.OrderByDescending(slot => slot.Key.Id).SelectMany(slot => slot.Value.Held)]
            );

    /// <summary>Replaces what was known of some slots with what a plan for them came to.</summary>
    public UnresolvedEntries After(IEnumerable<EntryKey> planned, PublishPlan plan, PlanWriter done)
    {
        var slots = ByKey.RemoveRange(planned).ToBuilder();
        foreach (var step in plan.Steps)
        {
            if (
                UnresolvedEntry.Of(
                    step,
                    done.NewDns.GetValueOrDefault(step.Key) ?? step.Found?.Dn,
                    done.Refused.GetValueOrDefault(step.Key)
                ) is
                { } leftover
            )
            {
                slots[step.Key] = leftover;
            }
        }

        return new UnresolvedEntries(
            slots.ToImmutable(),
            slots.Values.Any(leftover => leftover.Held.Count > 0) ? HoldReason ?? plan.HoldReason : null
        );
    }

    /// <summary>Adds the held removals of a plan that is not carried out at all.</summary>
    public UnresolvedEntries With(PublishPlan? shelved)
    {
        var slots = ByKey.ToBuilder();
        foreach (var step in shelved?.Steps.Where(step => step.Held.Count > 0) ?? [])
        {
            var known = slots.GetValueOrDefault(step.Key)
                ?? new UnresolvedEntry(step.Found?.Dn, null, [], [], ImmutableHashSet<string>.Empty);
            slots[step.Key] = known with
            {
                Held = [.. known.Held.Union(step.Held.Select(removal => removal.ToString()))],
            };
        }

        return new UnresolvedEntries(slots.ToImmutable(), shelved?.HoldReason ?? HoldReason);
    }

    public HashSet<LdapValue> AwaitedDnsOutside(IReadOnlySet<EntryKey> planned) =>
        [.. ByKey.Where(slot => !planned.Contains(slot.Key)).Select(slot => slot.Value.AwaitedDn).OfType<LdapValue>()];
}
