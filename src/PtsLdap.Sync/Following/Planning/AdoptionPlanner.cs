namespace PtsLdap.Sync.Following;

/// <summary>
/// Plans for each unlinked user whose name someone in the directory holds. That is how a migrated cell starts.
/// </summary>
/// <remarks>
/// The user is linked to that person where possible. Otherwise the person is recorded as the user's match, so that no
/// later holder of the login adopts the id.
/// </remarks>
internal sealed class AdoptionPlanner(PlanningRun run, EntryIndex index)
{
    // No directory entry has this UUID, so every holder of the login is a rival until an administrator decides.
    private const string UnknownUuid = "unknown";

    private readonly AdministratorGuard _guard = new(index.Cell, run.Policy, run.Settings);

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        foreach (var user in index.Cell.Entries.Where(MayBeAdopted))
        {
            var command = user.Match is null ? PlanFirstSight(user) : PlanMatched(new LinkedEntry(user, user.Match));
            if (command is not null)
            {
                commands.Add(command);
            }
        }

        return commands;
    }

    private static bool MayBeAdopted(Entry entry) =>
        entry is { Id.IsUser: true, Id.IsPermanent: false, Name.IsForeign: false, Link: null };

    private static PlannedCommand RecordMatch(Entry user, DirectoryLink match)
    {
        var line = match.Contested ? $"~ {user.Label()} is contested" : $"~ {user.Label()} has the login of {match.Dn}";
        return PlannedCommand.Update(user, new SetMatch(user.Id, match), line);
    }

    private PlannedCommand? PlanFirstSight(Entry user)
    {
        var holders = index
            .RivalsFor(user.Name, new DirectoryLink(UnknownUuid, Dn: ""))
            .FindAll(holder => holder.Uuid.Length > 0);
        if (holders.Count == 0)
        {
            return null;
        }

        if (OwnEntryAmong(holders, user) is not { } own)
        {
            return RecordMatch(user, new DirectoryLink(UnknownUuid, holders[0].Dn.Text) { Contested = true });
        }

        // Filters often leave disabled people out, so a leaver is linked whatever the filter says.
        var link = own.NewLink() with { Contested = holders.Count > 1 };
        var adoption = own.IsDisabled || own.IsFollowed ? PlanAdoption(user, own, link) : null;
        return adoption ?? RecordMatch(user, link);
    }

    private PlannedCommand? PlanMatched(LinkedEntry matched)
    {
        var mustWait = matched.Link.IsUnlinked || matched.Link.Contested;
        if (mustWait || index.SourceOf(matched) is not { IsFollowed: true } own)
        {
            return null;
        }

        return PlanAdoption(matched.Entry, own, matched.Link);
    }

    /// <summary>Of several holders, the user is the one with the user's id, or else the one who has left.</summary>
    private MirroredEntry? OwnEntryAmong(List<MirroredEntry> holders, Entry user)
    {
        // An entry that another user follows is known to be another person.
        var candidates = holders.FindAll(holder => index.LinkedTo(holder) is null);
        if (holders.Count == 1)
        {
            return candidates.SingleOrDefault();
        }

        if (candidates.FindAll(holder => holder.AfsId == user.Id) is [var withSameId])
        {
            return withSameId;
        }

        return candidates.FindAll(holder => holder.IsDisabled) is [var leaver] ? leaver : null;
    }

    /// <summary>Gives null if the user is not linked, and reports why where an administrator must act.</summary>
    private PlannedCommand? PlanAdoption(Entry user, MirroredEntry person, DirectoryLink match)
    {
        // A person with several logins follows under one of them only.
        if (index.LinkedTo(person) is not null || !index.Wanted(person, current: null).HasName(user.Name))
        {
            return null;
        }

        var link = _guard.Trusted.WithPins(match, user.Name);
        if ((CheckSameId(user, person) ?? _guard.CheckAdopting(user, link)) is { } conflict)
        {
            if (person.IsWanted && !match.Contested)
            {
                run.ReportConflict(user.Name.ToString(), person.Dn.Text, conflict.Reason);
            }

            return null;
        }

        var line = $"~ {user.Label()} is adopted by {person.Dn}";
        if (person.IsDisabled)
        {
            link = link with { Departed = run.Now };
            line = $"{line}, which is disabled";
        }

        return PlannedCommand.Update(user, new SetLink(user.Id, link), line);
    }

    private Refusal? CheckSameId(Entry user, MirroredEntry person)
    {
        if (Conflicts.CheckMappedId(person, run.Settings) is { } unusable)
        {
            return unusable;
        }

        if (person.AfsId is not { } id || id == user.Id)
        {
            return null;
        }

        var advice = Conflicts.SameOrNew(EntryKind.User, user.Name);
        return Conflicts.Of($"The user of this name has the id {user.Id}, and the directory says {id}. {advice}");
    }
}
