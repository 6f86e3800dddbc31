using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>
/// Reads the directory for an administrator's decision, which must not rest on a replica that is behind.
/// </summary>
internal static class CurrentMirror
{
    /// <exception cref="DirectoryFaultException">The directory could not be read in full.</exception>
    public static Answer<PlanningRun> Read(
        ServiceAccount account,
        FollowSettings follow,
        StoreView store,
        IEnumerable<GroupFilter> newFilters,
        CancellationToken cancellation
    )
    {
        var chosen = new SessionFactory(account).Open(
            opened => PlannerFor(opened).Judge(store),
            first: null,
            cancellation
        );
        using var session = chosen.Session;
        var filters = GroupFilter.In(store.Current.Cell).Union(newFilters);
        var mirror = PlannerFor(session)
            .Reader.ReadAll(AppliedPosition.Load(store), filters, new RunRecord(full: true));
        return AppliedPosition.FitnessOf(mirror.Freshness, session).Reason is { } reason
            ? new Refusal(RefusalCode.Inconsistent, reason)
            : PlannerFor(session).Start(mirror, store, hold: null, approved: ImmutableHashSet<string>.Empty);

        FollowPlanner PlannerFor(LdapSession opened) => new(opened, account.Settings, follow, account.Time);
    }
}
