using PtsLdap.Web.Api;

namespace PtsLdap.Web.Console.Jobs;

/// <summary>Says in sentences what some planned changes would do.</summary>
internal static class EffectWords
{
    public static List<string> Of(IReadOnlyList<Change> changes, CallContext call)
    {
        var removals = changes
            .OfType<MemberRemoved>()
            .Select(removal => $"{removal.Member.Name} leaves {removal.Group.Name}.");

        // An entry may be updated in several steps, of which only the sum is of interest.
        var updates = changes.OfType<EntryUpdated>().GroupBy(update => update.Before.Serial);
        return
        [
            .. removals,
            .. updates.Select(steps => OfUpdate(steps.First().Before, steps.Last().After, call)).OfType<string>(),
        ];
    }

    private static string? OfUpdate(Entry before, Entry after, CallContext call)
    {
        var clauses = ClausesOf(before, after, call).ToList();
        return clauses.Count == 0 ? null : $"{before.Name} (id {before.Id}) {string.Join(", and ", clauses)}.";
    }

    private static IEnumerable<string> ClausesOf(Entry before, Entry after, CallContext call)
    {
        if (before.Owner != after.Owner)
        {
            yield return $"goes to {call.NamedIdOf(after.Owner).Name} (id {after.Owner})";
        }

        if (before.Name != after.Name)
        {
            yield return $"is renamed to {after.Name}";
        }

        if (after.Link is { } link && link.Uuid != before.Link?.Uuid)
        {
            yield return $"follows {link.Dn} (UUID {link.Uuid})";
        }
        else if (after.Link is null && before.Link is not null)
        {
            yield return "no longer follows the directory";
        }
        else if (after.Match is { } match && match.Uuid != before.Match?.Uuid)
        {
            yield return $"belongs to {match.Dn} (UUID {match.Uuid})";
        }

        if (before.SignOnAccount is not null && after.SignOnAccount is null)
        {
            yield return "is untied from an account of the single sign-on";
        }

        if (UserStates.Of(before) == UserState.Contested && UserStates.Of(after) != UserState.Contested)
        {
            yield return "is no longer contested";
        }
    }
}
