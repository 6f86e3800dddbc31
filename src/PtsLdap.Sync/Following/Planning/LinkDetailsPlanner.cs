namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// Plans what a link or a match records about its directory entry: the DN, the aliases, the pins of trust, and the copy
/// in a reloaded directory. This comes before the renames, because aliases and pins go by the names as they were.
/// </summary>
internal sealed class LinkDetailsPlanner(PlanningRun run, EntryIndex index)
{
    private const string DetailsDiffer = "the entry's DN, logins, UUID or trust have changed";

    private readonly Aliases _aliases = new(run.Mirror);
    private readonly TrustedEntries _trusted = new(index.Entries, run.Settings);
    private readonly ReloadedDirectory _reloaded = new(run.Mirror, index, run.Settings);

    public List<PlannedCommand> Plan()
    {
        var commands = new List<PlannedCommand>();
        foreach (var linked in WithOwnDetails())
        {
            var link = WithDetails(linked);
            if (link != linked.Link)
            {
                commands.Add(
                    PlannedCommand.UpdateLinkOrMatch(linked.Entry, link, Describe(linked, link), DetailsDiffer)
                );
            }

            if (linked.Entry is { Id.IsGroup: true, Link.KeepsName: false } && index.IsWanted(linked))
            {
                commands.AddRange(PlanOwnerAndFlags(linked.Entry));
            }
        }

        return commands;
    }

    /// <summary>Plans only the copies, which can be told without the directory's groups.</summary>
    public List<PlannedCommand> PlanCopiesOfUsers()
    {
        var commands = new List<PlannedCommand>();
        foreach (var linked in WithOwnDetails().Where(linked => linked.Entry.Id.IsUser))
        {
            var link = linked.Link with { ReloadedUuid = _reloaded.CopyToRecord(linked)?.Uuid };
            if (link != linked.Link)
            {
                commands.Add(
                    PlannedCommand.UpdateLinkOrMatch(linked.Entry, link, Describe(linked, link), DetailsDiffer)
                );
            }
        }

        return commands;
    }

    private static string Describe(LinkedEntry before, DirectoryLink after)
    {
        var label = before.Entry.Label();
        if (after.ReloadedUuid is not null && after.ReloadedUuid != before.Link.ReloadedUuid)
        {
            return $"~ {label} has a new UUID at {after.Dn}";
        }

        if (after.TrustedAs != before.Link.TrustedAs)
        {
            return after.TrustedAs is null ? $"~ {label} is no longer trusted" : $"~ {label} is trusted, at {after.Dn}";
        }

        return $"~ {label} is at {after.Dn}";
    }

    /// <summary>An instance copies its details from its person's user, if there is one.</summary>
    private IEnumerable<LinkedEntry> WithOwnDetails() =>
        index.LinkedOrMatched.Where(linked => index.PersonOf(linked) is null);

    private DirectoryLink WithDetails(LinkedEntry linked)
    {
        var link = linked.Link with { ReloadedUuid = _reloaded.CopyToRecord(linked)?.Uuid };

        // Another spelling of the same DN is no change.
        if (index.SourceOf(linked)?.Dn is { } dn && dn.Text != link.Dn && Dn.TryParse(link.Dn) != dn)
        {
            link = link with { Dn = dn.Text };
        }

        if (linked.Entry.Link is null)
        {
            var isInFilter = !link.IsUnlinked && index.SourceOf(linked) is { IsGroup: false, IsFollowed: true };
            return link with { WasInFilter = link.WasInFilter || isInFilter };
        }

        if (index.WantedFor(linked) is { } wanted)
        {
            link = link with { Aliases = _aliases.After(linked.Entry, wanted) };
        }

        return _trusted.WithPins(link, linked.Entry.Name);
    }

    /// <summary>A followed group has the owner and the privacy flags that the settings give.</summary>
    private IEnumerable<PlannedCommand> PlanOwnerAndFlags(Entry group)
    {
        var name = group.Name.ToString();
        var updated = new RunCounts(Updated: 1);
        if (index.GroupOwner is { } owner && group.Owner != owner.Id)
        {
            var line = $"~ group {name} is owned by {owner.Name}";
            yield return new PlannedCommand(
                new ChangeEntry(group.Id, Owner: owner.Id),
                name,
                updated,
                [line],
                group.Link?.Dn,
                "the settings of Directory.Follow.Groups say so"
            );
        }

        if (run.Settings.Groups?.Access is { } flags && group.Flags != flags)
        {
            var line = $"~ group {name} has the flags {flags}";
            yield return new PlannedCommand(
                new SetFields(group.Id, flags),
                name,
                updated,
                [line],
                group.Link?.Dn,
                "the settings of Directory.Follow.Groups say so"
            );
        }
    }
}
