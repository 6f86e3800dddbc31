namespace PtsLdap.Sync.Following;

/// <summary>The command that links some groups, and what it and the next run will do to each.</summary>
internal sealed record GroupLinkPlan(Command Command, IReadOnlyList<GroupLinkPreview> Previews);

/// <summary>Plans that existing groups start to follow the directory. It does no I/O.</summary>
/// <remarks>
/// The command itself removes the members who leave, because the administrator has asked for that, and no safeguard may
/// hold it. The next run adds the others and renames the groups, under the usual guards.
/// </remarks>
internal sealed class GroupLinkPlanner(PlanningRun run, Cell cell)
{
    private readonly EntryIndex _index = run.IndexOf(cell);

    public Answer<GroupLinkPlan> Plan(GroupLinkRequest request)
    {
        var chosen = new GroupPairs(_index, run.Mirror).Resolve(request);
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

        var directory = new DirectoryMembers(runner.Cell, run.Policy, run.Mirror, run.Settings);
        var commands = new List<Command>();
        var previews = new List<GroupLinkPreview>();
        foreach (var link in chosen.Value)
        {
            var group = link.Group;
            var wanted = directory.MembersNamedBy(directory.ValuesOf(group.Id), group.Id);
            var leaving = cell.MembersOf(group.Id).Where(id => !wanted.Contains(id)).ToList();
            var ending = cell.MembersOf(group.Id)
                .Where(id => wanted.Contains(id) && cell.Ends.Find(group.Id, id) is not null)
                .ToList();
            commands.Add(new IfUnchanged(group, new SetLink(group.Id, Link: null)));
            commands.AddRange(leaving.Select(id => new RemoveMember(group.Id, id)));
            commands.AddRange(ending.Select(id => new SetMembershipEnd(group.Id, id, Until: null)));
            previews.Add(PreviewOf(link, leaving, ending, runner.Cell));
        }

        return new GroupLinkPlan(new Together([.. commands, linking]), previews);
    }

    private static IEnumerable<Command> LinkCommands(ChosenLink link)
    {
        if (link.NameHolder is { Link: { } holderLink } holder)
        {
            // A followed group cannot be renamed, so the link is lifted meanwhile.
            yield return new IfUnchanged(holder, new SetLink(holder.Id, Link: null));
            yield return new ChangeEntry(holder.Id, ConflictResolver.FormerNameOf(holder));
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
        );
    }

    private IEnumerable<string> NotesOn(ChosenLink link, Entry groupAfter, List<EntryId> ending, Cell after)
    {
        if (link.NameHolder is { } holder)
        {
            yield return $"{holder.Name} (id {holder.Id}) is renamed to {ConflictResolver.FormerNameOf(holder)}. "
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
        foreach (var trouble in run.Troubles.Where(trouble => names.Contains(trouble.Name)))
        {
            yield return trouble.Message;
        }
    }
}
