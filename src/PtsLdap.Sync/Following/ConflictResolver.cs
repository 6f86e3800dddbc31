using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Following.Scoping;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Sync.Following;

/// <summary>Turns an administrator's verdict on some AFS entries into one command. It does no I/O.</summary>
internal sealed class ConflictResolver(Cell cell, DirectoryMirror mirror, FollowSettings settings)
{
    private readonly EntryIndex _index = new(cell, mirror, settings, PlanScope.Whole);

    /// <summary>Unlinking needs no directory, so it also works after following has been turned off.</summary>
    /// <param name="isFollowing">Whether the directory still has a say.</param>
    public static Answer<Command> Unlink(Cell cell, IReadOnlyList<EntryId> ids, bool isFollowing) =>
        ForEach(cell, ids, entry => Unlink(entry, isFollowing));

    /// <summary>The command settles all the entries or none.</summary>
    public Answer<Command> CommandFor(Verdict verdict, IReadOnlyList<EntryId> ids) =>
        verdict switch
        {
            Verdict.Same => ForEach(cell, ids, DeclareSame),
            Verdict.New => ForEach(cell, ids, DeclareNew),
            Verdict.Link => ForEach(cell, ids, LinkAgain),
            Verdict.Unlink => Unlink(cell, ids, isFollowing: true),
            _ => Refuse("The verdict must be same, new, link or unlink."),
        };

    /// <summary>Links every entry to its copy in a directory that was loaded again.</summary>
    public Answer<Command> Relink()
    {
        var reloaded = new ReloadedDirectory(mirror, _index, settings);
        var commands = new List<Command>();
        foreach (var linked in _index.LinkedOrMatched)
        {
            if (reloaded.CopyToRecord(linked) is { } copy)
            {
                commands.Add(new IfUnchanged(linked.Entry, linked.Entry.SetLinkOrMatch(MovedLink(linked.Entry, copy))));
            }
        }

        return commands.Count == 0
            ? Refuse("There is nothing to link again: the directory does not seem to have been loaded again.")
            : new Together(commands);
    }

    private static Answer<Command> ForEach(Cell cell, IReadOnlyList<EntryId> ids, Func<Entry, Answer<Command>> resolve)
    {
        var commands = new List<Command>();
        foreach (var id in ids.Distinct())
        {
            if (cell.Find(id) is not { } entry)
            {
                return Refusal.NoEntry(id);
            }

            var command = resolve(entry);
            if (command.IsRefused(out var refusal))
            {
                return refusal;
            }

            commands.Add(new IfUnchanged(entry, command.Value));
        }

        return new Together(commands);
    }

    private static Answer<Command> Unlink(Entry entry, bool isFollowing)
    {
        if (entry.LinkOrMatch is not { Filter: null } link)
        {
            return new SetLink(entry.Id, Link: null);
        }

        if (link.Contested)
        {
            return Refuse(
                $"Another person has the name {entry.Name} in the directory, and would get this user's id and rights. "
                    + "First use 'ptsldap sync resolve same' or 'ptsldap sync resolve new'."
            );
        }

        // A user who keeps the match of a deleted entry would depart again.
        var hasNoEntry = entry.Id.IsUser && (link.IsInstance || link.DepartureCause == DepartureCause.Gone);
        var match = hasNoEntry ? DirectoryLink.ToNobody : link;
        var staysSuspended = isFollowing && match.DepartureCause == DepartureCause.Disabled;
        if (!staysSuspended)
        {
            match = match with { Departed = null, DepartureCause = null };
        }

        return new SetMatch(entry.Id, match with { IsUnlinked = true, TrustedAs = null, WasInFilter = false });
    }

    private static Refusal NothingToResolve(Entry entry) =>
        Refuse(
            "There is nothing to resolve: "
                + $"this command works only if exactly one other entry in the directory has the name {entry.Name}."
        );

    private static Refusal Refuse(string reason) => new(RefusalCode.BadArgument, reason);

    private Answer<Command> DeclareSame(Entry entry)
    {
        var claimants = OtherClaimantsOf(entry);
        if (claimants.Count == 0 && entry.LinkOrMatch is { Contested: true } contested)
        {
            return entry.SetLinkOrMatch(contested with { Contested = false });
        }

        if (claimants is not [var source] || OwnEntryKeepsName(entry))
        {
            return NothingToResolve(entry);
        }

        var link = MovedLink(entry, source);
        if (_index.LinkedTo(source) is { } other)
        {
            // A person may have a second login, for a second user that does not follow the directory.
            var isSecondUser = entry is { Id.IsUser: true, Link: null };
            return isSecondUser
                ? new SetMatch(entry.Id, link)
                : Refuse($"{source.Dn} is linked to {other.Name} already.");
        }

        var follows = (source.IsFollowed && !link.IsInstance) || entry.Link is not null;
        return follows ? new SetLink(entry.Id, link with { IsUnlinked = false }) : new SetMatch(entry.Id, link);
    }

    /// <summary>Renames an entry, so that the next run can give its name to the directory's entry.</summary>
    private Answer<Command> DeclareNew(Entry entry)
    {
        if (OtherClaimantsOf(entry) is not [var source] || OwnEntryKeepsName(entry))
        {
            return NothingToResolve(entry);
        }

        // A followed group cannot be renamed, so the link is lifted meanwhile.
        List<Command> commands =
        [
            new SetLink(entry.Id, Link: null),
            new ChangeEntry(entry.Id, FormerHolder.NameFor(entry.Id)),
        ];
        if (entry.LinkOrMatch is { } link && link.Uuid != source.Uuid)
        {
            commands.Add(entry.SetLinkOrMatch(link with { Contested = false, ReloadedUuid = null }));
        }

        return new Together(commands);
    }

    private Answer<Command> LinkAgain(Entry entry)
    {
        if (entry.Link is not null)
        {
            return Refuse($"{entry.Name} follows the directory already.");
        }

        if (
            entry.Match is not { IsInstance: false } match
            || mirror.Find(entry.Kind(), match.Uuid) is not { IsFollowed: true } source
        )
        {
            return Refuse(
                $"{entry.Name} has no entry among those that are followed. "
                    + $"To link it to another entry that has its name: ptsldap sync resolve same {entry.Name}"
            );
        }

        if (_index.LinkedTo(source) is { } other && !match.KeepsName)
        {
            return Refuse($"{source.Dn} is linked to {other.Name} already.");
        }

        return new SetLink(entry.Id, match with { IsUnlinked = false });
    }

    /// <summary>The directory entries that have an entry's name, apart from the one that it follows.</summary>
    public List<MirroredEntry> OtherClaimantsOf(Entry entry)
    {
        if (entry.Id.IsGroup)
        {
            var withName = mirror.Groups.Values.Where(group => _index.Wanted(group, current: null).HasName(entry.Name));
            return [.. withName.Where(group => group.Uuid != entry.Link?.Uuid)];
        }

        var rivals = _index.RivalsOf(new LinkedEntry(entry, entry.LinkOrMatch ?? DirectoryLink.ToNobody));
        if (rivals.Count > 0 || entry.Link is not null)
        {
            return rivals.FindAll(rival => rival.Uuid.Length > 0);
        }

        // A match that could not be adopted, perhaps for its id, is what the verdict is about.
        return [.. _index.HoldersOf(entry.Name).Where(holder => holder.Uuid == entry.Match?.Uuid)];
    }

    /// <summary>Two live entries with one name are a fault in the directory, which no verdict can mend.</summary>
    private bool OwnEntryKeepsName(Entry entry) =>
        entry.Link is { } link && _index.WantedFor(new LinkedEntry(entry, link))?.HasName(entry.Name) == true;

    /// <summary>
    /// The link of an entry that now stands for another directory entry. The next run ends its departure.
    /// </summary>
    private DirectoryLink MovedLink(Entry entry, MirroredEntry source)
    {
        var old = entry.LinkOrMatch ?? DirectoryLink.ToNobody;
        var link = old with
        {
            Uuid = source.Uuid,
            Dn = source.Dn.Text,
            ReloadedUuid = null,
            FormerUuid = old.Uuid == source.Uuid ? old.FormerUuid : old.Uuid,
            IsInstance = old.IsInstance && !source.HasLogin(entry.Name),
        };
        var hasRivals = entry.Id.IsUser && _index.RivalsOf(new LinkedEntry(entry, link)).Count > 0;
        return link with { Contested = hasRivals };
    }
}
