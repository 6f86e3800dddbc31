using PtsLdap.Sync.Following;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Publishing;
using PtsLdap.Sync.Publishing.Runs;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync;

/// <summary>
/// Says what the sync would do, with no server running. It changes neither the store nor the directory.
/// </summary>
public static class OfflinePlan
{
    /// <param name="database">If there is no store yet, the plan is that for a new cell.</param>
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    /// <exception cref="StoreException">The store could not be read.</exception>
    public static IReadOnlyList<PlanReport> Make(
        Database database,
        Policy policy,
        DirectorySettings settings,
        bool ldif,
        CancellationToken cancellation
    )
    {
        var store = StoreView.Of(database, policy, TimeProvider.System);
        var sessions = new SessionFactory(new ServiceAccount(settings, TimeProvider.System, () => store.Current.Cell));
        var reports = new List<PlanReport>();
        if (settings.Follow is { } follow)
        {
            using var session = sessions
                .Open(opened => PlannerFor(opened).Judge(store), first: null, cancellation)
                .Session;
            reports.Add(PlannerFor(session).Report(store, ldif));

            FollowPlanner PlannerFor(LdapSession opened) => new(opened, settings, follow, TimeProvider.System);
        }

        if (settings.Publish is { } publish)
        {
            var own = settings.ForPublishing();
            using var session = new SessionFactory(
                new ServiceAccount(own, TimeProvider.System, () => store.Current.Cell)
            ).Open(cancellation);
            var planners = new RunPlanners(session, own, publish, policy, store.Journal);
            reports.Add(new DryRun(store, planners).Report(PublisherState.Load(store), ldif));
        }

        return reports;
    }
}
