namespace PtsLdap.Sync.Following;

/// <summary>Tells whether changes in the cell call for a new plan, though the directory is as it was.</summary>
/// <param name="lastRun">What the last run left unsolved.</param>
internal sealed class CellChanges(Cell cell, Policy policy, JobState lastRun)
{
    private readonly GroupControl _administratorMakers = GroupControl.OfAdministrators(cell, policy);

    public bool MatterToFollowing(IReadOnlyList<Change> changes)
    {
        // Any change may have settled a conflict.
        var hasConflicts = lastRun.Troubles.Any(trouble => trouble.Kind != TroubleKind.Departed);
        return hasConflicts ? changes.Count > 0 : changes.Any(Matters);
    }

    /// <summary>A user's name may be one that the directory holds. The status lists what departed users hold.</summary>
    private bool Matters(Change change) =>
        change switch
        {
            EntryCreated created => created.Entry is { Id.IsUser: true, Link: null },
            EntryDeleted deleted => deleted.Entry.LinkOrMatch is not null,
            EntryUpdated(var before, var after) => before.Id.IsUser && before.Ref != after.Ref,
            MembershipChange(var group, var member) => IsDeparted(member.Id) || _administratorMakers.Includes(group.Id),
            _ => true,
        };

    private bool IsDeparted(EntryId id) => cell.Find(id) is { } entry && UserStates.HasDeparted(entry);
}
