namespace PtsLdap.Sync.Following.Planning;

/// <summary>Gives each followed group the description that the directory has for it.</summary>
internal static class DescriptionPlanner
{
    public static List<PlannedCommand> Plan(EntryIndex index)
    {
        var commands = new List<PlannedCommand>();
        foreach (var linked in index.Linked.Where(linked => linked.Entry.Id.IsGroup && linked.Link.Filter is null))
        {
            var group = linked.Entry;
            if (index.SourceOf(linked) is not { IsWanted: true } source || source.Description == group.Description)
            {
                continue;
            }

            var line = $"~ {group.Label()}  description: {source.Description ?? "(none)"}";
            commands.Add(
                PlannedCommand.Update(
                    group,
                    new SetDescription(group.Id, source.Description),
                    line,
                    "the entry has another description"
                )
            );
        }

        return commands;
    }
}
