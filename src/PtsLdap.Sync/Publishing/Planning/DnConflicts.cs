using PtsLdap.Sync.Publishing.Found;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>Blocks the steps of a plan that would make or move an entry at a DN that another entry keeps.</summary>
internal static class DnConflicts
{
    private const string UnmanagedEntryMessage =
        "An entry that PtsLdap did not make has this DN. Rename or delete that entry, or rename the AFS one. "
        + "If it is the same group, see what taking it over would do: ptsldap sync adopt GROUP";

    private const string PublishedEntryMessage =
        "Another published entry has this DN, and is not being moved. "
        + "Solve that entry's problem first: see 'ptsldap sync status'.";

    public static void BlockSteps(List<PlanStep> steps, FoundEntries found)
    {
        // An entry that cannot move keeps its DN, and may in turn block another. So this repeats until nothing changes.
        var mayBlockMore = steps.Any(step => step.TakesDn);
        while (mayBlockMore)
        {
            mayBlockMore = BlockOnce(steps, found);
        }
    }

    /// <returns>Whether any step was blocked.</returns>
    private static bool BlockOnce(List<PlanStep> steps, FoundEntries found)
    {
        var freedDns = steps.Where(step => step.FreesDn).Select(step => step.CurrentDn);
        var occupiedDns = found.Dns.ToHashSet();
        occupiedDns.ExceptWith(freedDns);

        var blockedAny = false;
        foreach (var step in steps)
        {
            if (!step.TakesDn || step.Wanted is not { } wanted)
            {
                continue;
            }

            if (found.UnmanagedDns.Contains(wanted.Dn))
            {
                step.Block(UnmanagedEntryMessage);
                blockedAny = true;
            }
            else if (occupiedDns.Contains(wanted.Dn))
            {
                step.Block(PublishedEntryMessage);
                blockedAny = true;
            }
            else
            {
                occupiedDns.Add(wanted.Dn);
            }
        }

        return blockedAny;
    }
}
