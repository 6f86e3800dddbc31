using PtsLdap.Sync.Publishing.Writing;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>
/// Answers <c>ptsldap sync plan</c>. It goes through a full run, but collects the requests and does not send them.
/// </summary>
internal sealed class DryRun(StoreView store, RunPlanners planners)
{
    /// <param name="ldif">Whether the report shows the requests as LDIF, in place of a diff.</param>
    public PlanReport Report(PublisherState state, bool ldif)
    {
        var session = planners.Session;
        var layout = planners.Layout;
        state = planners.AllowingForLag(state);
        var run = new RunRecord(full: true, maxLines: ldif ? 0 : int.MaxValue);
        List<LdapWrite> requests = [.. MissingContainers.Find(session, layout)];
        var planned = planners.FullRuns.Plan(
            session,
            state,
            store.Current,
            approved: ImmutableHashSet<string>.Empty,
            run
        );
        var results = PlanWriter.Write(planned.Plan, layout, CollectAndAccept, run);

        var unresolved = UnresolvedEntries
            .Empty.After(plannedKeys: [], planned.Plan, results)
            .WithHeldRemovalsOf(planned.PlanIfPeopleAreGone);
        var lines = ldif ? [.. requests.SelectMany(Ldif.Lines)] : run.Lines;
        var problems = PublisherStatus.Problems(layout.Settings, state.AccessRules, unresolved, planned.People);
        var passedOver = PublisherStatus.PassedOverBy(planned.People, layout.Settings);
        return new JobState(problems, unresolved.Hold).ToPlan(Direction.Publish, run.Counts, lines, passedOver);

        LdapRefusal? CollectAndAccept(LdapWrite request)
        {
            requests.Add(request);
            return null;
        }
    }
}
