using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Keeps the counter for local users and machines away from the ids that the directory gives out.</summary>
/// <remarks>
/// In a migrated cell the counter usually stands at the newest person's uidNumber, so a new machine would take the next
/// person's. The counter is only ever moved up, because an id below it may be that of a user who was deleted before the
/// migration, and may still stand on ACLs.
/// </remarks>
internal sealed class IdCounterPlanner(PlanningRun run, EntryIndex index)
{
    /// <summary>How the status names the counter.</summary>
    public const string Subject = "the id counter";

    // The counter is too near if the directory has an id this far below it, or this far above it.
    private const int NearBelow = 1_000;
    private const int NearAbove = 100;

    // The counter moves to a round number, with this much room for the directory's ids to grow below it.
    private const int Step = 1_000_000;
    private const int RoomBelow = Step / 2;
    private const int RoomAbove = Step / 10;

    public List<PlannedCommand> Plan()
    {
        var counter = index.Cell.MaxIds.User;
        var toCheck = run.Scope.HasNewIdCounter ? run.Mirror.People.Values : index.Sources;
        if (
            run.Settings.Users.IdAttribute is null
            || !AnyWithin(IdsOf(toCheck), counter - (long)NearBelow, counter + (long)NearAbove)
        )
        {
            return [];
        }

        var mappedIds = IdsOf(run.Mirror.People.Values);
        for (var target = (counter / Step + 1L) * Step; target <= int.MaxValue - RoomAbove; target += Step)
        {
            if (!AnyWithin(mappedIds, target - RoomBelow, target + RoomAbove))
            {
                var line = $"~ the counter for local users moves from {counter} to {target}, past the directory's ids";
                var command = new SetMaxIds(User: (int)target);
                return
                [
                    new PlannedCommand(
                        command,
                        Subject,
                        new RunCounts(Updated: 1),
                        [line],
                        Dn: null,
                        "the directory gives out ids near the counter"
                    ),
                ];
            }
        }

        run.ReportConflict(
            Subject,
            dn: null,
            $"The counter for new user ids is at {counter}, among the ids that the directory gives out. "
                + "So a user made with pts may take a new person's id. "
                + "Move it to a range that was never used: ptsldap pts setmax -user NUMBER"
        );
        return [];
    }

    private static List<EntryId> IdsOf(IEnumerable<MirroredEntry> people) =>
        [.. people.Select(person => person.AfsId).OfType<EntryId>().Where(id => id.IsUser)];

    private static bool AnyWithin(List<EntryId> ids, long lowest, long highest) =>
        ids.Any(id => id.Value >= lowest && id.Value <= highest);
}
