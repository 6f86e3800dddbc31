using System.Collections.Immutable;

namespace PtsLdap.Sync.Publishing;

/// <summary>What is known of a slot that the runs so far have left other than wanted.</summary>
/// <param name="Actual">Where its entry stands, if anywhere.</param>
/// <param name="Vacancy">Its wanted DN, if its entry is not there.</param>
/// <param name="Reported">Drift that is in the audit log already.</param>
internal sealed record Leftover(
    Dn? Actual,
    Dn? Vacancy,
    IReadOnlyList<Trouble> Troubles,
    IReadOnlyList<string> Held,
    IReadOnlySet<string> Reported
)
{
    /// <summary>Null if the step leaves nothing.</summary>
    public static Leftover? Of(Step step, Dn? actual, string? refusal)
    {
        var left = step.Left is [var first, ..]
            ? $"{step.Left.Count} edits made in the directory are left as they are, since Directory.Publish.Drift is Report. The first would be undone by: {first}"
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
            : new Leftover(
                actual,
                step.Wanted?.Dn == actual ? null : step.Wanted?.Dn,
                [.. troubles.OfType<Trouble>()],
                [.. step.Held.Select(removal => removal.ToString())],
                step.Drift.Select(drift => drift.ToString()).ToHashSet()
            );
    }
}

/// <summary>Everything that is left other than wanted.</summary>
internal sealed record Backlog(ImmutableDictionary<Slot, Leftover> Slots, string? HoldReason)
{
    public static Backlog Empty { get; } = new(ImmutableDictionary<Slot, Leftover>.Empty, null);

    public IEnumerable<Trouble> Troubles => Slots.OrderBy(slot => slot.Key.Id).SelectMany(slot => slot.Value.Troubles);

    public IEnumerable<Slot> SetAside =>
        Slots
            .Where(slot => slot.Value.Troubles.Any(trouble => trouble.Kind == TroubleKind.SetAside))
            .Select(slot => slot.Key);

    public Hold? Hold =>
        HoldReason is null
            ? null
            : new Hold(
                HoldReason,
                [.. Slots.OrderByDescending(slot => slot.Key.Id).SelectMany(slot => slot.Value.Held)]
            );

    /// <summary>Replaces what was known of some slots with what a plan for them came to.</summary>
    public Backlog After(IEnumerable<Slot> planned, Plan plan, Executor done)
    {
        var slots = Slots.RemoveRange(planned).ToBuilder();
        foreach (var step in plan.Steps)
        {
            if (
                Leftover.Of(
                    step,
                    done.Places.GetValueOrDefault(step.Slot) ?? step.Found?.Dn,
                    done.Refused.GetValueOrDefault(step.Slot)
                ) is
                { } leftover
            )
            {
                slots[step.Slot] = leftover;
            }
        }

        return new Backlog(
            slots.ToImmutable(),
            slots.Values.Any(leftover => leftover.Held.Count > 0) ? HoldReason ?? plan.HoldReason : null
        );
    }

    /// <summary>Adds the held removals of a plan that is not carried out at all.</summary>
    public Backlog With(Plan? shelved)
    {
        var slots = Slots.ToBuilder();
        foreach (var step in shelved?.Steps.Where(step => step.Held.Count > 0) ?? [])
        {
            var known = slots.GetValueOrDefault(step.Slot)
                ?? new Leftover(step.Found?.Dn, null, [], [], ImmutableHashSet<string>.Empty);
            slots[step.Slot] = known with
            {
                Held = [.. known.Held.Union(step.Held.Select(removal => removal.ToString()))],
            };
        }

        return new Backlog(slots.ToImmutable(), shelved?.HoldReason ?? HoldReason);
    }

    public HashSet<LdapValue> VacanciesOutside(IReadOnlySet<Slot> planned) =>
        [.. Slots.Where(slot => !planned.Contains(slot.Key)).Select(slot => slot.Value.Vacancy).OfType<LdapValue>()];
}
