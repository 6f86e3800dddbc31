using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Writing;

/// <summary>Finds the entries that may still differ from what is wanted after a plan has been written.</summary>
internal static class EntriesToReadAgain
{
    /// <returns>The DN at which each such entry was last seen, or null if it was not in the directory.</returns>
    public static Dictionary<EntryKey, Dn?> Find(FoundEntries found, PublishPlan plan, WriteResults results)
    {
        // A refusal may mean that the entry was changed after it was read.
        var refused = results.Refused.Keys;
        var keys = refused.Union(NamingFreedDns(found, results)).Union(NamingRefusedDns(plan, results));
        var steps = plan.Steps.ToDictionary(step => step.Key);
        return keys.ToDictionary(key => key, LastSeenDn);

        Dn? LastSeenDn(EntryKey key)
        {
            if (results.NewDns.TryGetValue(key, out var newDn))
            {
                return newDn;
            }

            return steps.TryGetValue(key, out var step) ? step.Found?.Dn : found[key][0].Dn;
        }
    }

    /// <summary>The entries that referred to a DN that was freed. The directory may have rewritten them.</summary>
    private static IEnumerable<EntryKey> NamingFreedDns(FoundEntries found, WriteResults results)
    {
        if (results.FreedDns.Count == 0)
        {
            return [];
        }

        return found.Keys.Where(key => found[key].Any(entry => entry.Values.Any(results.FreedDns.Contains)));
    }

    /// <summary>The entries that should refer to one whose creation or move may have been refused.</summary>
    private static IEnumerable<EntryKey> NamingRefusedDns(PublishPlan plan, WriteResults results)
    {
        var refusedSteps = plan.Steps.Where(step => step.TakesDn && results.Refused.ContainsKey(step.Key));
        var refusedDns = refusedSteps.Select(step => step.Wanted?.Dn).OfType<LdapValue>().ToHashSet();
        if (refusedDns.Count == 0)
        {
            return [];
        }

        return plan.Steps.Where(NamesRefusedDn).Select(step => step.Key);

        bool NamesRefusedDn(PlanStep step) => step.Wanted is not null && step.Wanted.Values.Any(refusedDns.Contains);
    }
}
