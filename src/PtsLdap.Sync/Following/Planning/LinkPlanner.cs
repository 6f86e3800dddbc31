namespace PtsLdap.Sync.Following;

/// <summary>
/// Plans what each link records: where the directory entry is, and whether it is departed or contested.
/// </summary>
/// <param name="departing">The entries that depart in this run.</param>
internal sealed class LinkPlanner(PlanningRun run, EntryIndex index, RenameSet renames, HashSet<EntryId> departing)
{
    private readonly Aliases _aliases = new(run.Mirror);

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        foreach (var linked in index.Linked.Where(linked => !run.HeldDepartures.Contains(linked.Entry.Id)))
        {
            var wanted = index.WantedFor(linked);
            var link = wanted is null ? DepartedLink(linked) : PresentLink(linked, wanted);
            if (link != linked.Link)
            {
                commands.Add(
                    PlannedCommand.Update(new SetLink(linked.Entry.Id, link), linked.Entry.Name, Describe(linked, link))
                );
            }

            if (link.Departed is { } since)
            {
                ReportDeparted(linked, since);
            }
            else if (linked.Entry.Id.IsGroup)
            {
                commands.AddRange(PlanOwnerAndFlags(linked.Entry));
            }
        }

        return commands;
    }

    /// <summary>A departed user stays contested, because the other person's tickets outlast their entry.</summary>
    private DirectoryLink DepartedLink(LinkedEntry linked) =>
        linked.Link with
        {
            Departed = linked.Link.Departed ?? run.Now,
            Contested = linked.Link.Contested || LoginHasChangedHands(linked),
            Aliases = null,
        };

    private DirectoryLink PresentLink(LinkedEntry linked, WantedEntry wanted)
    {
        // Another spelling of the same DN is no change.
        var dn = wanted.Source.Dn;
        var isSameDn = dn.Text == linked.Link.Dn || Dn.TryParse(linked.Link.Dn) == dn;
        return new DirectoryLink(linked.Link.Uuid, isSameDn ? linked.Link.Dn : dn.Text)
        {
            Contested = LoginHasChangedHands(linked),
            Aliases = _aliases.After(linked.Entry, wanted),
        };
    }

    private bool LoginHasChangedHands(LinkedEntry linked)
    {
        var holders = index.Wanting(renames.NameOf(linked.Entry));
        return linked.Entry.Id.IsUser && holders.Any() && holders.All(holder => holder.Uuid != linked.Link.Uuid);
    }

    private string Describe(LinkedEntry before, DirectoryLink after)
    {
        var subject = $"{before.Entry.Kind().Word()} {before.Entry.Name}";
        if (departing.Contains(before.Entry.Id))
        {
            return $"- {subject} departs";
        }

        if (before.Link.Departed is not null && after.Departed is null)
        {
            return $"~ {subject} returns";
        }

        return after.Contested && !before.Link.Contested
            ? $"~ {subject} is contested"
            : $"~ {subject} is at {after.Dn}";
    }

    private void ReportDeparted(LinkedEntry linked, DateTime since)
    {
        var entry = linked.Entry;
        var future = run.Settings.DeleteDeparted
            ? $"It will be deleted after {since + run.Settings.Grace:yyyy-MM-dd HH:mm} UTC"
            : "It is kept until an administrator deletes it";
        var owned = index
            .Cell.OwnedBy(entry.Id)
            .Where(id => id != entry.Id)
            .Select(id => index.Cell.Find(id)?.Name)
            .ToList();
        var orphans = owned.Count == 0 ? "" : $", which orphans {string.Join(", ", owned)}";
        var message = FormattableString.Invariant($"Gone or disabled since {since:yyyy-MM-dd}. {future}{orphans}.");
        run.Troubles.Add(new Trouble(TroubleKind.Departed, entry.Name.ToString(), linked.Link.Dn, message));
    }

    /// <summary>A followed group has the owner and the privacy flags that the settings give.</summary>
    private IEnumerable<PlannedCommand> PlanOwnerAndFlags(Entry group)
    {
        if (index.GroupOwner is { } owner && group.Owner != owner.Id)
        {
            var line = $"~ group {group.Name} is owned by {owner.Name}";
            yield return PlannedCommand.Update(new ChangeEntry(group.Id, Owner: owner.Id), group.Name, line);
        }

        if (run.Settings.Groups?.Access is { } flags && group.Flags != flags)
        {
            var line = $"~ group {group.Name} has the flags {flags}";
            yield return PlannedCommand.Update(new SetFields(group.Id, flags), group.Name, line);
        }
    }
}
