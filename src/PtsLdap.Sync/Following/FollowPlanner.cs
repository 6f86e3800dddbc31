using System.Collections.Immutable;

namespace PtsLdap.Sync.Following;

/// <summary>Sets up the planning of following over one session. It changes nothing.</summary>
internal sealed class FollowPlanner(
    LdapSession session,
    DirectorySettings settings,
    FollowSettings follow,
    TimeProvider time
)
{
    // This memo holds the fingerprint of the searches in the last run that held nothing.
    private const string AcceptedSearchTopic = "follow";
    private const int AcceptedSearchKey = 0;

    public MirrorReader Reader { get; } = new(session, settings, follow, time);

    public static JobState StateAfter(PlanningRun planning)
    {
        var mostUrgentFirst = planning.Troubles.OrderBy(trouble => trouble.Kind);
        return new JobState([.. mostUrgentFirst], planning.Removals.Hold) { Notes = planning.Notes };
    }

    public ServerFitness Judge(StoreView store)
    {
        var freshness = AppliedPosition.Load(store).FreshnessOf(Reader.ReadPosition(), settings);
        return AppliedPosition.FitnessOf(freshness, session);
    }

    /// <param name="hold">The hold that is in force, or null.</param>
    public PlanningRun Start(DirectoryMirror mirror, StoreView store, Hold? hold, IReadOnlySet<string> approved)
    {
        var acceptedSearch = AcceptedSearchIn(store);
        var searchHasChanged = acceptedSearch is not null && acceptedSearch != Reader.SearchFingerprint;
        var planning = new PlanningRun
        {
            Mirror = mirror,
            Settings = follow,
            Safeguards = settings.Safeguards,
            Policy = store.Policy,
            Removals = new RemovalGate(hold, approved, searchHasChanged),
            Now = DateTime.UnixEpoch.AddSeconds(time.GetUtcNow().ToUnixTimeSeconds()),
        };
        if (AppliedPosition.FitnessOf(mirror.Freshness, session).Reason is { } reason)
        {
            planning.ReportConflict("the directory", dn: null, reason);
        }

        return planning;
    }

    /// <summary>Records that a run under these searches has held nothing.</summary>
    public async Task AcceptSearchAsync(CellStore store)
    {
        if (AcceptedSearchIn(StoreView.Of(store)) != Reader.SearchFingerprint)
        {
            await store.Memos.WriteAsync([(AcceptedSearchTopic, AcceptedSearchKey, Reader.SearchFingerprint)]);
        }
    }

    /// <summary>Says what a full run would do.</summary>
    public PlanReport Report(StoreView store, Hold? hold, bool ldif)
    {
        var record = new RunRecord(full: true, maxLines: int.MaxValue);
        var mirror = Reader.ReadAll(AppliedPosition.Load(store), record);
        var planning = Start(mirror, store, hold, approved: ImmutableHashSet<string>.Empty);

        // A dry run does no I/O, so this never blocks.
        var runner = new DryRunner(store.Current.Cell, store.Policy, record);
        FollowSteps.RunAsync(planning, runner).GetAwaiter().GetResult();

        // These changes are to the cell, and have no LDIF, so they stand in it as comments.
        var lines = ldif ? [.. record.Lines.Select(line => $"# {line}")] : record.Lines;
        var state = StateAfter(planning);
        return new PlanReport(Direction.Follow, record.Counts, lines, state.Troubles, state.Hold?.Summary)
        {
            Notes = state.Notes,
        };
    }

    private static string? AcceptedSearchIn(StoreView store) =>
        store.ReadMemos(AcceptedSearchTopic).GetValueOrDefault(AcceptedSearchKey);
}
