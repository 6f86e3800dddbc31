namespace PtsLdap.Sync.Following;

/// <summary>
/// Plans for each directory entry to which nothing is linked yet. It is created, or it adopts the unlinked user of
/// its name, or it is reported as a conflict.
/// </summary>
internal sealed class NewEntryPlanner(PlanningRun run, EntryIndex index, AdministratorGuard guard, RenameSet renames)
{
    private readonly Dictionary<EntryId, int> _newPeopleById = index
        .Unlinked.Select(wanted => wanted.Source.AfsId)
        .OfType<EntryId>()
        .CountBy(id => id)
        .ToDictionary();

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        var usersThenGroups = index
            .Unlinked.OrderBy(wanted => wanted.Source.IsGroup)
            .ThenBy(wanted => wanted.Source.Dn.Text, StringComparer.Ordinal);
        foreach (var (source, name) in usersThenGroups)
        {
            if (name.IsRefused(out var unusableName))
            {
                run.ReportConflict(source.Names[0], source.Dn.Text, unusableName.Reason);
                continue;
            }

            var planned = PlanEntry(source, name.Value);
            if (planned.IsRefused(out var conflict))
            {
                run.ReportConflict(name.Value.ToString(), source.Dn.Text, conflict.Reason);
                continue;
            }

            commands.Add(planned.Value);
        }

        return commands;
    }

    private static DirectoryLink LinkTo(MirroredEntry source) => new(source.Uuid, source.Dn.Text);

    private static Refusal Conflict(string reason) => new(RefusalCode.Inconsistent, reason);

    /// <summary>A conflict that an administrator settles by saying whether the two entries are the same.</summary>
    private static Refusal IdentityConflict(MirroredEntry source, EntryName name, string reason) =>
        Conflict(
            $"{reason} If it is the same {(source.IsGroup ? "group" : "person")}: ptsldap sync resolve same {name}. "
                + $"If not: ptsldap sync resolve new {name}"
        );

    private Answer<PlannedCommand> PlanEntry(MirroredEntry source, EntryName name)
    {
        if (index.Wanting(name).FirstOrDefault(other => other.Uuid != source.Uuid) is { } rival)
        {
            return Conflict($"{rival.Dn} gives the same AFS name. Rename one of them in the directory.");
        }

        if (renames.HolderOf(name) is { } holder)
        {
            return PlanAdoption(source, name, holder);
        }

        return source.IsGroup ? PlanNewGroup(source, name) : PlanNewUser(source, name);
    }

    private Answer<PlannedCommand> PlanAdoption(MirroredEntry source, EntryName name, Entry holder)
    {
        if (holder.Link is not null)
        {
            return IdentityConflict(
                source,
                name,
                $"The name belongs to the id {holder.Id}, which was linked to another entry ({holder.Link.Dn})."
            );
        }

        if (source.IsGroup || holder.Id.IsGroup)
        {
            return IdentityConflict(
                source,
                name,
                "A group of this name exists already, and does not follow the directory."
            );
        }

        if (CheckMappedId(source) is { } unusableId)
        {
            return unusableId;
        }

        if (source.AfsId is { } id && id != holder.Id)
        {
            return IdentityConflict(
                source,
                name,
                $"The user of this name has the id {holder.Id}, and the directory says {id}."
            );
        }

        if (guard.CheckChanging(holder) is { } untrusted)
        {
            return untrusted;
        }

        return PlannedCommand.Update(
            new SetLink(holder.Id, LinkTo(source)),
            name,
            $"~ user {name} is adopted by {source.Dn}"
        );
    }

    private Answer<PlannedCommand> PlanNewUser(MirroredEntry source, EntryName name)
    {
        var refusal = CheckMappedId(source) ?? guard.CheckNewUserName(name) ?? CheckIdIsFree(source, name);
        if (refusal is not null)
        {
            return refusal;
        }

        return PlannedCommand.Create(
            new CreateUser(name, source.AfsId) { Link = LinkTo(source) },
            name,
            $"+ user {name}"
        );
    }

    private Answer<PlannedCommand> PlanNewGroup(MirroredEntry source, EntryName name)
    {
        var settings = run.Settings.Groups;
        if (index.GroupOwner is not { } owner)
        {
            return Conflict(
                $"Its owner, {settings?.Owner}, does not exist. Create it, or correct Directory.Follow.Groups.Owner."
            );
        }

        var command = new CreateGroup(name, owner.Id) { Link = LinkTo(source), Flags = settings?.Access };
        return PlannedCommand.Create(command, name, $"+ group {name}");
    }

    private Refusal? CheckMappedId(MirroredEntry source)
    {
        var attribute = run.Settings.Users.IdAttribute;
        var isUsable = source.AfsId is { IsUser: true } id && id != EntryId.Anonymous;
        if (attribute is null || isUsable)
        {
            return null;
        }

        return Conflict(
            $"Its {attribute}, '{source.MappedId}', is missing, reserved or no positive number. "
                + "Correct it in the directory."
        );
    }

    private Refusal? CheckIdIsFree(MirroredEntry source, EntryName name)
    {
        if (source.AfsId is not { } id)
        {
            return null;
        }

        if (index.Cell.Find(id) is { } other)
        {
            return Conflict(
                $"The id {id} belongs to {other.Name}. "
                    + $"Give this person another, or if it is the same one, rename {other.Name} with pts."
            );
        }

        if (_newPeopleById[id] > 1)
        {
            return Conflict($"Another person has the id {id} too. Give one of them another.");
        }

        if (index.Cell.WasEverUsed(id))
        {
            return Conflict(
                $"The id {id} was used before, and may still stand on ACLs. Give this person another, "
                    + $"or hand it over on purpose: ptsldap pts createuser {name} -id {id}"
            );
        }

        return null;
    }
}
