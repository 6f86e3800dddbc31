using PtsLdap.Sync.Following.Applying;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Recording;

namespace PtsLdap.Sync.Following.Linking;

/// <summary>The command that links some groups, and what it and the next run will do to each.</summary>
internal sealed record GroupLinkPlan(Command Command, IReadOnlyList<GroupLinkPreview> Previews);

/// <summary>Plans that existing groups start to follow the directory. It does no I/O.</summary>
/// <remarks>
/// The command itself removes the members who leave, because the administrator has asked for that, and no safeguard may
/// hold it. The next run adds the others and renames the groups, under the usual guards.
/// </remarks>
internal sealed class GroupLinkPlanner(PlanningRun run, Cell cell)
{
    /// <summary>A group that is to follow a filter is made first, if it does not exist.</summary>
    public Answer<GroupLinkPlan> Plan(GroupLinkRequest request)
    {
        var names = request
            .Pairs.OfType<GroupPair>()
            .Where(pair => pair.Filter is not null)
            .Select(pair => EntryName.TryParse(pair.Group)?.ToLower());
        var owner = run.IndexOf(cell).GroupOwner?.Id ?? EntryId.Administrators;
        var creations = new List<CreateGroup>();
        var withNewGroups = cell;
        foreach (var name in names.OfType<EntryName>().Where(name => withNewGroups.Find(name) is null))
        {
            var creation = new CreateGroup(name, owner) { Flags = run.Settings.Groups?.Access };
            var created = creation.Decide(withNewGroups, run.Policy, Caller.Superuser);
            if (created.IsRefused(out var refusal))
            {
                return refusal with
                {
                    Reason =
                        $"Make {name} with pts first. For {cell.Find(owner)?.Name} it cannot be made: {refusal.Reason}",
                };
            }

            withNewGroups = created.Value.After;
            creations.Add(creation with { Id = withNewGroups.Find(name)?.Id });
        }

        return new GroupLinkPlanner(run, withNewGroups).PlanLinks(request, creations);
    }

    private Answer<GroupLinkPlan> PlanLinks(GroupLinkRequest request, List<CreateGroup> creations)
    {
        var chosen = new GroupPairs(run.IndexOf(cell), run.Mirror).Resolve(request);
        if (chosen.IsRefused(out var badPair))
        {
            return badPair;
        }

        var linking = new Together([.. chosen.Value.SelectMany(LinkCommands)]);
        var linked = linking.Decide(cell, run.Policy, Caller.Superuser);
        if (linked.IsRefused(out var refusal))
        {
            return refusal;
        }

        // A dry run does no I/O, so this never blocks.
        var runner = new DryRunner(linked.Value.After, run.Policy, new RunRecord(full: true, maxLines: 0));
        FollowSteps.RunAsync(run, runner).GetAwaiter().GetResult();

        var directory = new DirectoryMembers(run, runner.Cell);
        List<Command> commands = [.. creations];
        var previews = new List<GroupLinkPreview>();
        foreach (var link in chosen.Value)
        {
            var group = link.Group;
            var members = cell.MembersOf(group.Id).Select(runner.Cell.Find).OfType<Entry>();
            var wanted = members
                .Where(member => directory.GroupsOf(member).Contains(group.Id))
                .Select(member => member.Id)
                .ToHashSet();
            var leaving = cell.MembersOf(group.Id).Where(id => !wanted.Contains(id)).ToList();
            var ending = cell.MembersOf(group.Id)
                .Where(id => wanted.Contains(id) && cell.Ends.Find(group.Id, id) is not null)
                .ToList();
            var isNew = creations.Exists(creation => creation.Id == group.Id);
            commands.AddRange(isNew ? [] : [new IfUnchanged(group, new SetLink(group.Id, Link: null))]);
            commands.AddRange(leaving.Select(id => new RemoveMember(group.Id, id)));
            commands.AddRange(ending.Select(id => new SetMembershipEnd(group.Id, id, Until: null)));
            var preview = PreviewOf(link, leaving, ending, runner.Cell);
            previews.Add(
                isNew ? preview with { Notes = ["It does not exist yet, and is made.", .. preview.Notes] } : preview
            );
        }

        return new GroupLinkPlan(new Together([.. commands, linking]), previews);
    }

    private static IEnumerable<Command> LinkCommands(ChosenLink link)
    {
        if (link.NameHolder is { Link: { } holderLink } holder)
        {
            // A followed group cannot be renamed, so the link is lifted meanwhile.
            yield return new IfUnchanged(holder, new SetLink(holder.Id, Link: null));
            yield return new ChangeEntry(holder.Id, FormerHolder.NameFor(holder.Id));
            yield return new SetLink(holder.Id, holderLink with { KeepsName = true });
        }

        // A link that is made again keeps what it has recorded.
        var earlier = link.Group.Link?.Uuid == link.Source.Uuid ? link.Group.Link : null;
        yield return new SetLink(link.Group.Id, (earlier ?? link.Source.NewLink()) with { KeepsName = link.KeepsName });
    }

    private static List<string> NamesOf(IEnumerable<EntryId> ids, Cell cell) =>
        [.. ids.Select(id => $"{cell.Find(id)?.Name}").Order(StringComparer.Ordinal)];

    private GroupLinkPreview PreviewOf(ChosenLink link, List<EntryId> leaving, List<EntryId> ending, Cell after)
    {
        var group = link.Group;
        var groupAfter = after.Find(group.Id) ?? group;
        var joining = after.MembersOf(group.Id).Where(id => !cell.MembersOf(group.Id).Contains(id));
        return new GroupLinkPreview(
            group.Id.Value,
            group.Name.ToString(),
            groupAfter.Name.ToString(),
            link.Source.Dn.Text,
            NamesOf(joining, after),
            NamesOf(leaving, cell),
            [.. NotesOn(link, groupAfter, ending, after)]
        )
        {
            Filter = link.Source.Filter?.Text,
        };
    }

    private IEnumerable<string> NotesOn(ChosenLink link, Entry groupAfter, List<EntryId> ending, Cell after)
    {
        if (link.NameHolder is { } holder)
        {
            yield return $"{holder.Name} (id {holder.Id}) is renamed to {FormerHolder.NameFor(holder.Id)}. "
                + "It goes on following, so ACLs that hold it keep working.";
        }

        if (groupAfter.Owner != link.Group.Owner)
        {
            yield return $"Its owner becomes {after.Find(groupAfter.Owner)?.Name}.";
        }

        if (groupAfter.Flags != link.Group.Flags)
        {
            yield return $"Its privacy flags become {groupAfter.Flags}.";
        }

        if (ending.Count > 0)
        {
            yield return $"These memberships no longer end by themselves: {string.Join(", ", NamesOf(ending, cell))}.";
        }

        string[] names = [link.Group.Name.ToString(), groupAfter.Name.ToString()];
        foreach (
            var problem in run.Problems.Where(problem =>
                problem.Kind == SyncProblemKind.Unreadable || names.Contains(problem.Name)
            )
        )
        {
            yield return problem.Message;
        }
    }
}
