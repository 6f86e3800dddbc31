using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// Plans a new user or group for each directory entry to which nothing is linked, or reports why not.
/// </summary>
internal sealed class NewEntryPlanner
{
    private readonly PlanningRun _run;
    private readonly EntryIndex _index;
    private readonly AdministratorGuard _guard;
    private readonly FormerIds _formerIds;
    private readonly List<WantedEntry> _newcomers;
    private readonly Dictionary<EntryId, int> _peopleById;
    private readonly ILookup<EntryName, MirroredEntry> _groupsByName;

    public NewEntryPlanner(PlanningRun run, EntryIndex index)
    {
        _run = run;
        _index = index;
        _guard = new AdministratorGuard(index, run.Policy, run.Settings);
        _formerIds = new FormerIds(index.Cell);
        _newcomers =
        [
            .. index
                .Unlinked.OrderBy(wanted => wanted.Source.IsGroup)
                .ThenBy(wanted => wanted.Source.Dn.Text, StringComparer.Ordinal),
        ];
        _peopleById = _newcomers
            .Select(wanted => wanted.Source.AfsId)
            .OfType<EntryId>()
            .CountBy(id => id)
            .ToDictionary();
        _groupsByName = _newcomers
            .Where(wanted => wanted.Source.IsGroup && wanted.HasUsableName)
            .ToLookup(wanted => wanted.Name.Value, wanted => wanted.Source);
    }

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        foreach (var (source, name) in _newcomers.Where(wanted => !wanted.Source.MayBeDisabled))
        {
            if (name.IsRefused(out var unusableName))
            {
                _run.ReportConflict(source.Names[0], source.Dn.Text, unusableName.Reason);
                continue;
            }

            var holder = _index.Cell.Find(name.Value);
            if (holder is not null && IsDealtWithElsewhere(source, holder))
            {
                continue;
            }

            var planned = PlanEntry(source, name.Value, holder);
            if (planned.IsRefused(out var conflict))
            {
                _run.ReportConflict(name.Value.ToString(), source.Dn.Text, conflict.Reason);
                continue;
            }

            commands.Add(planned.Value);
        }

        return commands;
    }

    /// <summary>
    /// A user of the same name is adopted or contested. A group may be unlinked on purpose, or reloaded.
    /// </summary>
    private static bool IsDealtWithElsewhere(MirroredEntry source, Entry holder)
    {
        if (source.Kind != holder.Kind())
        {
            return false;
        }

        return holder.Id.IsUser || source.Uuid == holder.Match?.Uuid || source.Uuid == holder.LinkOrMatch?.ReloadedUuid;
    }

    private Answer<PlannedCommand> PlanEntry(MirroredEntry source, EntryName name, Entry? holder)
    {
        var link = _guard.Trusted.WithPins(source.NewLink(), name);
        var rivals = source.IsGroup
            ? _groupsByName[name].Where(other => other != source)
            : _index.RivalsFor(name, link);
        if (rivals.FirstOrDefault() is { } rival)
        {
            return Conflicts.Of($"{rival.Dn} gives the same AFS name. Rename one of them in the directory.");
        }

        if (holder is null)
        {
            return source.IsGroup ? PlanGroup(source, name, link) : PlanUser(source, name, link);
        }

        var obstacle = holder.Link is { } old
            ? $"The name belongs to the id {holder.Id}, which was linked to another entry ({old.Dn})."
            : $"A {holder.Kind().Word()} of this name exists already, and does not follow the directory.";
        return Conflicts.Of($"{obstacle} {Conflicts.SameOrNew(source.Kind, name)}");
    }

    private Answer<PlannedCommand> PlanUser(MirroredEntry person, EntryName name, DirectoryLink link)
    {
        var refusal = AfsNames.CheckFitForAcls(name, person.AfsId, _run.Settings)
            ?? Conflicts.CheckMappedId(person, _run.Settings)
            ?? _guard.CheckCreatingUser(name, link)
            ?? CheckIdIsFree(person, name);
        if (refusal is not null)
        {
            return refusal;
        }

        var command = new CreateUser(name, person.AfsId ?? _formerIds.Of(person)) { Link = link };
        return PlannedCommand.Create(command, name, link, $"+ user {name}");
    }

    private Answer<PlannedCommand> PlanGroup(MirroredEntry group, EntryName name, DirectoryLink link)
    {
        var settings = _run.Settings.Groups;
        if (_index.GroupOwner is not { } owner)
        {
            return Conflicts.Of(
                $"Its owner, {settings?.Owner}, does not exist. Create it, or correct Directory.Follow.Groups.Owner."
            );
        }

        var command = new CreateGroup(name, owner.Id, _formerIds.Of(group)) { Link = link, Flags = settings?.Access };
        return PlannedCommand.Create(command, name, link, $"+ group {name}");
    }

    private Refusal? CheckIdIsFree(MirroredEntry person, EntryName name)
    {
        if (person.AfsId is not { } id)
        {
            return null;
        }

        if (_index.Cell.Find(id) is { } other)
        {
            return Conflicts.Of(
                $"The id {id} belongs to {other.Name}. "
                    + "Give this person another id in the directory. "
                    + $"Or, if both are the same person, rename {other.Name} to {name} with pts."
            );
        }

        if (_peopleById[id] > 1)
        {
            return Conflicts.Of($"Another person has the id {id} too. Give one of them another id in the directory.");
        }

        if (_index.Cell.WasEverUsed(id) && !_formerIds.WasOwn(id, person, name))
        {
            return Conflicts.Of(
                $"The id {id} was used before, and may still stand on ACLs. "
                    + "Give this person another id in the directory. "
                    + $"Or, to give this person the old id and its rights: ptsldap pts createuser {name} -id {id}"
            );
        }

        return null;
    }
}
