using PtsLdap.Sync.Publishing.Found;
using PtsLdap.Sync.Publishing.Planning;
using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>A run that has read and planned, and has not written yet.</summary>
/// <param name="Snapshot">The state of the cell that the run publishes.</param>
/// <param name="MovedUsers">The users whose DN in <paramref name="People"/> is not the one that was published.</param>
/// <param name="Keys">The entries that were compared.</param>
internal sealed record PlannedRun(
    Snapshot Snapshot,
    PersonDns People,
    IReadOnlyList<EntryId> MovedUsers,
    EntryComparer Comparer,
    FoundEntries Found,
    HashSet<EntryKey> Keys,
    PlanConstraints Constraints,
    PublishPlan Plan
)
{
    /// <summary>
    /// This is set if people have vanished from the directory and removals are held. <see cref="Plan"/> then keeps the
    /// DNs of those people. This plan takes them as gone. It is never written, and only supplies removals to approve.
    /// </summary>
    public PublishPlan? PlanIfPeopleAreGone { get; init; }
}
