using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>
/// What a read-ahead found wrong. A read-ahead is a full comparison that runs beside the partial runs and writes no
/// group. Its result is out of date by the time it is used, so the next partial run reads each of these entries again.
/// </summary>
/// <param name="DifferingEntries">The entries that were not as wanted, each with the DNs at which it was found.</param>
/// <param name="MovedUsers">The users whose DN was not the one that was published.</param>
/// <param name="Total">How much the directory held.</param>
internal sealed record ReadAheadResult(
    Dictionary<EntryKey, List<Dn>> DifferingEntries,
    HashSet<EntryId> MovedUsers,
    GroupTotals Total
)
{
    public static ReadAheadResult From(PlannedRun planned)
    {
        var differingEntries = new Dictionary<EntryKey, List<Dn>>();
        foreach (var step in planned.Plan.Steps)
        {
            differingEntries.Add(step.Key, [.. planned.Found[step.Key].Select(entry => entry.Dn)]);
        }

        return new ReadAheadResult(differingEntries, [.. planned.MovedUsers], planned.Constraints.Total);
    }
}
