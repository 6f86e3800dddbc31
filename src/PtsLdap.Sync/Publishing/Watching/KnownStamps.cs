using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Watching;

/// <summary>
/// For each large group, the stamp that its entry had when its members were last known. While the stamp stays, nobody else
/// has written to the entry, and it need not be read. Only the runs use this, one at a time.
/// </summary>
internal sealed class KnownStamps
{
    private readonly Dictionary<Dn, string> _byDn = [];

    public bool IsUnchanged(Dn dn, RunPlanners planners) =>
        _byDn.TryGetValue(dn, out var known) && known == ReadStamp(dn, planners);

    /// <summary>Call it for an entry that has been read whole.</summary>
    public void Note(PublishedEntry entry)
    {
        if (entry.Members.Count > MemberScope.SmallGroup)
        {
            _byDn[entry.Dn] = entry.Stamp;
        }
    }

    /// <summary>Call it once a run has written its plan.</summary>
    public void NoteAfter(PlannedRun run, RunPlanners planners)
    {
        foreach (var (dn, stamp) in run.Found.StampsOfLargeEntries)
        {
            _byDn[dn] = stamp;
        }

        foreach (var wanted in run.Plan.Steps.Select(step => step.Wanted).OfType<PublishedEntry>())
        {
            var isLarge = wanted.Members.Count > MemberScope.SmallGroup || _byDn.Remove(wanted.Dn);
            if (isLarge && ReadStamp(wanted.Dn, planners) is { } stamp)
            {
                _byDn[wanted.Dn] = stamp;
            }
        }
    }

    private static string? ReadStamp(Dn dn, RunPlanners planners) =>
        planners.Session.Read(dn, planners.Layout.StampAttributes) is { } entry ? planners.Layout.StampOf(entry) : null;
}
