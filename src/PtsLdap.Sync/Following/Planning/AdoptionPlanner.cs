using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Plans that a user who is only matched starts to follow their directory entry, where nothing forbids it.</summary>
internal sealed class AdoptionPlanner(PlanningRun run, EntryIndex index)
{
    private readonly AdministratorGuard _guard = new(index, run.Policy, run.Settings);

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        foreach (var matched in index.LinkedOrMatched.Where(MayBeAdopted))
        {
            if (index.SourceOf(matched) is not { IsFollowed: true } own)
            {
                continue;
            }

            if (CheckAdoption(matched.Entry, own, matched.Link) is { } conflict && own.IsWanted)
            {
                run.ReportConflict(matched.Entry.Name.ToString(), own.Dn.Text, conflict.Reason);
            }
            else if (PlanAdoption(matched.Entry, own, matched.Link) is { } adoption)
            {
                commands.Add(adoption);
            }
        }

        return commands;
    }

    /// <summary>Gives null if the user must stay unlinked.</summary>
    public PlannedCommand? PlanAdoption(Entry user, MirroredEntry person, DirectoryLink match)
    {
        if (!IsOwnLogin(user, person) || person.MayBeDisabled || CheckAdoption(user, person, match) is not null)
        {
            return null;
        }

        var link = _guard.Trusted.WithPins(match, user.Name) with { WasInFilter = false };
        var line = $"~ {user.Label()} is adopted by {person.Dn}";
        return PlannedCommand.Update(user, new SetLink(user.Id, link), line, "the entry has the user's login") with
        {
            Dn = link.Dn,
        };
    }

    private bool MayBeAdopted(LinkedEntry linked)
    {
        var isContested = linked.Link.Contested && !run.Returning.Contains(linked.Entry.Id);
        return linked.Entry is { Id.IsUser: true, Match: { IsUnlinked: false, IsInstance: false } } && !isContested;
    }

    /// <summary>A person with several logins follows under one of them only.</summary>
    private bool IsOwnLogin(Entry user, MirroredEntry person) =>
        index.LinkedTo(person) is null && index.Wanted(person, current: null).HasName(user.Name);

    /// <summary>Gives what an administrator must mend before the user can follow, if anything.</summary>
    private Refusal? CheckAdoption(Entry user, MirroredEntry person, DirectoryLink match)
    {
        if (!IsOwnLogin(user, person))
        {
            return null;
        }

        var link = _guard.Trusted.WithPins(match, user.Name);
        return Conflicts.CheckMappedId(person, run.Settings) ?? _guard.CheckAdopting(user, link, MayBeInstance(user));
    }

    private bool MayBeInstance(Entry user) =>
        UserNames.LoginBeforeInstance(user.Name) is { } login
        && (index.Cell.Find(login) is not null || index.HoldersOf(login).Count > 0);
}
