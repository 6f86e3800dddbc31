using PtsLdap.Sync.Following.Applying;
using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Following.Reporting;
using PtsLdap.Sync.Following.Scoping;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following;

/// <summary>Sets up the planning of following over one session. It changes nothing.</summary>
internal sealed class FollowPlanner(
    LdapSession session,
    DirectorySettings settings,
    FollowSettings follow,
    TimeProvider time
)
{
    // This stored value holds the fingerprint of the searches in the last run that held nothing.
    private const string AcceptedSearchTopic = "follow";
    private const int AcceptedSearchKey = 0;

    public MirrorReader Reader { get; } = new(session, settings, follow, time);

    public ServerFitness Judge(StoreView store)
    {
        var freshness = AppliedPosition.Load(store).FreshnessOf(Reader.ReadPosition(), settings);
        return AppliedPosition.FitnessOf(freshness, session);
    }

    /// <param name="hold">The hold that is in force, or null.</param>
    public PlanningRun Start(DirectoryMirror mirror, StoreView store, Hold? hold, IReadOnlySet<string> approved)
    {
        var acceptedSearch = AcceptedSearchIn(store);
        var searchHasChanged = acceptedSearch is not null && !IsAsWideAs(acceptedSearch, mirror);
        var planning = new PlanningRun
        {
            Mirror = mirror,
            Settings = follow,
            Safeguards = settings.Safeguards,
            Policy = store.Policy,
            Removals = new RemovalGate(hold, approved, searchHasChanged),
            Sought = SoughtUsers.Load(store),
            Now = DateTime.UnixEpoch.AddSeconds(time.GetUtcNow().ToUnixTimeSeconds()),
        };
        if (AppliedPosition.FitnessOf(mirror.Freshness, session).Reason is { } reason)
        {
            planning.ReportConflict("the directory", dn: null, reason);
        }

        planning.Problems.AddRange(UnreadableReport.Of(mirror, store.Current.Cell, session.Dialect));
        return planning;
    }

    /// <summary>Records that a run under these searches has held nothing.</summary>
    public async Task AcceptSearchAsync(DirectoryMirror mirror, SyncStore store)
    {
        if (AcceptedSearchIn(store.View()) != FingerprintOf(mirror))
        {
            await store.KeyValues.WriteAsync([(AcceptedSearchTopic, AcceptedSearchKey, FingerprintOf(mirror))]);
        }
    }

    /// <summary>Says what a full run would do.</summary>
    public PlanReport Report(StoreView store, bool ldif)
    {
        var hold = StoredHold.Load(store);
        var record = new RunRecord(full: true, maxLines: int.MaxValue);
        var mirror = Reader.ReadAll(AppliedPosition.Load(store), GroupFilter.In(store.Current.Cell), record);
        var planning = Start(mirror, store, hold, approved: ImmutableHashSet<string>.Empty);

        // A dry run does no I/O, so this never blocks.
        var runner = new DryRunner(store.Current.Cell, store.Policy, record);
        FollowSteps.RunAsync(planning, runner).GetAwaiter().GetResult();

        // These changes are to the cell, and have no LDIF, so they stand in it as comments.
        var lines = ldif ? [.. record.Lines.Select(line => $"# {line}")] : record.Lines;
        return LastPlan.StateOf(planning).ToPlan(Direction.Follow, record.Counts, lines, planning.PassedOver);
    }

    private static string? AcceptedSearchIn(StoreView store) =>
        store.ReadValues(AcceptedSearchTopic).GetValueOrDefault(AcceptedSearchKey);

    /// <summary>Taking inner groups in can only add members.</summary>
    private bool IsAsWideAs(string acceptedSearch, DirectoryMirror mirror) =>
        acceptedSearch == FingerprintOf(mirror) || acceptedSearch == FingerprintOf(mirror, withInnerGroups: false);

    private string FingerprintOf(DirectoryMirror mirror) =>
        FingerprintOf(mirror, withInnerGroups: follow.Groups is { IncludeInnerGroups: true });

    /// <summary>The people of a part that has become a referral would seem deleted, so referrals count too.</summary>
    private string FingerprintOf(DirectoryMirror mirror, bool withInnerGroups)
    {
        string[] innerGroups = withInnerGroups ? ["with inner groups"] : [];
        return string.Join(
            '\n',
            [
                FollowedSearch.FingerprintOf(settings, session.Dialect, follow),
                .. innerGroups,
                .. mirror.PassedOverReferrals,
            ]
        );
    }
}
