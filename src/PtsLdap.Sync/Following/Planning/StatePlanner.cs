namespace PtsLdap.Sync.Following.Planning;

/// <summary>Plans which entries are active, departed or contested.</summary>
/// <remarks>
/// It looks at the names that users really have, after the renames have been made or refused. A return is planned
/// apart, and made last: until a user is back in the groups that have negative rights, they would have too many rights.
/// </remarks>
internal sealed class StatePlanner(PlanningRun run, EntryIndex index)
{
    private readonly ReloadedDirectory _reloaded = new(run.Mirror, index, run.Settings);

    /// <summary>Plans every change of state but the returns, which it notes in the run.</summary>
    public List<PlannedCommand> PlanLosses()
    {
        var entries = index.LinkedOrMatched.Where(HasState).ToLookup(linked => index.PersonOf(linked) is null);
        var departures = new DeparturePlanner(run, index, _reloaded);
        departures.HoldVanished([.. entries[true]]);

        var changes = new List<StateChange>();
        foreach (var linked in entries[true])
        {
            var link = departures.WithDeparture(linked);
            link = link with { Contested = IsContested(linked with { Link = link }) };
            if (link != linked.Link)
            {
                changes.Add(new StateChange(linked, link));
            }
        }

        changes.AddRange(ChangesOfInstances(entries[false], changes));
        run.Returning.UnionWith(changes.Where(change => change.IsReturn).Select(change => change.Before.Entry.Id));
        var losses = changes.Where(change => !change.IsReturn).OrderByDescending(change => change.After.Contested);
        return [.. losses.Select(CommandFor)];
    }

    public List<PlannedCommand> PlanReturns()
    {
        var returning = index.LinkedOrMatched.Where(linked => run.Returning.Contains(linked.Entry.Id));
        return [.. returning.Select(linked => CommandFor(new StateChange(linked, ActiveLinkOf(linked))))];
    }

    private DirectoryLink ActiveLinkOf(LinkedEntry linked)
    {
        var link = index.PersonOf(linked)?.MatchOfInstance() ?? linked.Link;
        return link with { Departed = null, DepartureCause = null, Contested = false };
    }

    /// <summary>A group that was unlinked is an ordinary one again.</summary>
    private bool HasState(LinkedEntry linked) =>
        linked.Entry.Id.IsUser || (linked.Entry.Link is not null && run.HasGroups);

    private List<StateChange> ChangesOfInstances(IEnumerable<LinkedEntry> instances, List<StateChange> ofPeople)
    {
        var newLinks = ofPeople.ToDictionary(change => change.Before.Entry.Id, change => change.After);
        var changes = new List<StateChange>();
        foreach (var instance in instances)
        {
            var person = index.PersonOf(instance)!;
            var match = person
                .WithLinkOrMatch(newLinks.GetValueOrDefault(person.Id) ?? person.LinkOrMatch!)
                .MatchOfInstance();
            var hasOwnRival = index.RivalsFor(instance.Entry.Name, match).Count > 0;
            match = match with { Contested = match.Contested || hasOwnRival };
            if (match != instance.Link)
            {
                changes.Add(new StateChange(instance, match));
            }
        }

        return changes;
    }

    private bool IsContested(LinkedEntry linked)
    {
        if (!linked.Entry.Id.IsUser)
        {
            return false;
        }

        var hasDeparted = linked.Link.Departed is not null;
        if (index.RivalsOf(linked).Any(rival => hasDeparted || !_reloaded.Excuses(rival, linked)))
        {
            return true;
        }

        // A rival's tickets outlast the rival's entry. So a contest ends only once the user's own entry has the login.
        var holdsLoginAlone =
            index.SourceOf(linked) is { IsDisabled: false, MayBeDisabled: false } own && own.HasLogin(linked.Login);
        var mayEnd = holdsLoginAlone && run.MayGrant;
        return linked.Link.Contested && !mayEnd;
    }

    private PlannedCommand CommandFor(StateChange change) =>
        PlannedCommand.UpdateLinkOrMatch(change.Before.Entry, change.After, change.Describe(run.Policy), change.Reason);
}
