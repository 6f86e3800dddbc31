namespace PtsLdap.Sync.Following;

/// <summary>Plans which entries are active, departed or contested.</summary>
/// <remarks>
/// It looks at the names that users really have, after the renames have been made or refused. A departure may be held,
/// but a contest never is.
/// </remarks>
internal sealed class StatePlanner(PlanningRun run, EntryIndex index)
{
    private readonly ReloadedDirectory _reloaded = new(run.Mirror, index, run.Settings);

    public List<PlannedCommand> Plan()
    {
        var departing = new DeparturePlanner(run, index, _reloaded).Plan();
        var contests = new List<PlannedCommand>();
        var others = new List<PlannedCommand>();
        foreach (var linked in index.LinkedOrMatched)
        {
            var link = WithDeparture(linked, departing.Contains(linked.Entry.Id));
            link = link with { Contested = IsContested(linked with { Link = link }) };
            if (link != linked.Link)
            {
                var commands = link.Contested ? contests : others;
                commands.Add(PlannedCommand.UpdateLinkOrMatch(linked.Entry, link, Describe(linked, link)));
            }
        }

        return [.. contests, .. others];
    }

    /// <summary>
    /// Plans only new contests. It needs the people alone, and so works when the groups cannot be read.
    /// </summary>
    public List<PlannedCommand> PlanNewContests()
    {
        var commands = new List<PlannedCommand>();
        foreach (var linked in index.LinkedOrMatched.Where(linked => linked.Entry.Id.IsUser && !linked.Link.Contested))
        {
            var link = linked.Link with { ReloadedUuid = _reloaded.CopyToRecord(linked)?.Uuid };
            if (IsContested(linked with { Link = link }))
            {
                link = link with { Contested = true };
                commands.Add(PlannedCommand.UpdateLinkOrMatch(linked.Entry, link, Describe(linked, link)));
            }
        }

        return commands;
    }

    private static string Describe(LinkedEntry before, DirectoryLink after)
    {
        var label = before.Entry.Label();
        var andContested = after.Contested ? ", and is contested" : "";
        if (before.Link.Departed != after.Departed)
        {
            return after.Departed is null ? $"~ {label} returns{andContested}" : $"- {label} departs{andContested}";
        }

        return after.Contested ? $"~ {label} is contested" : $"~ {label} is no longer contested";
    }

    private DirectoryLink WithDeparture(LinkedEntry linked, bool departs)
    {
        if (departs)
        {
            return linked.Link with { Departed = run.Now, Aliases = null };
        }

        return run.MayGrant && index.IsWanted(linked) ? linked.Link with { Departed = null } : linked.Link;
    }

    private bool IsContested(LinkedEntry linked)
    {
        var user = linked.Entry;
        if (!user.Id.IsUser)
        {
            return false;
        }

        var rivals = index.RivalsFor(user.Name, linked.Link);
        var hasDeparted = linked.Link.Departed is not null;
        if (rivals.Any(rival => hasDeparted || !_reloaded.Excuses(rival, linked)))
        {
            return true;
        }

        // A rival's tickets outlast the rival's entry. So a contest ends only once the user's own entry has the login.
        var holdsLoginAlone = index.SourceOf(linked) is { IsDisabled: false } own && own.HasLogin(user.Name);
        var mayEnd = holdsLoginAlone && run.MayGrant;
        return linked.Link.Contested && !mayEnd;
    }
}
