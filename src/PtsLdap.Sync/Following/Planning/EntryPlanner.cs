using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>Decides which users and groups to make, adopt, rename, mark and delete. It does no I/O.</summary>
internal sealed class EntryPlanner
{
    private readonly Cell _cell;
    private readonly FollowSettings _settings;
    private readonly SafeguardSettings _safeguards;
    private readonly Agenda _agenda;
    private readonly DateTime _now;
    private readonly Guard _guard;
    private readonly Renames _renames;
    private readonly Mirror _mirror;
    private readonly Dictionary<string, Entry> _linked = [];

    // The sources that are there and enabled, with the names that they should have.
    private readonly Dictionary<string, (Source Source, Answer<EntryName> Name)> _present;
    private readonly Lazy<HashSet<LdapValue>> _dangling;
    private readonly List<Act> _acts = [];

    private EntryPlanner(
        Cell cell,
        Mirror mirror,
        FollowSettings settings,
        SafeguardSettings safeguards,
        Agenda agenda,
        DateTime now
    )
    {
        (_cell, _mirror, _settings, _safeguards, _agenda, _now, _guard, _renames) = (
            cell,
            mirror,
            settings,
            safeguards,
            agenda,
            now,
            new Guard(cell, settings),
            new Renames(cell)
        );
        foreach (
            var entry in cell.Entries.Where(entry =>
                entry.Link is not null && (entry.Id.IsUser || settings.Groups is not null)
            )
        )
        {
            _linked.TryAdd(entry.Link!.Uuid, entry);
        }

        _present = mirror
            .Sources.Values.Where(source => !source.IsDisabled)
            .ToDictionary(
                source => source.Uuid,
                source => (source, AfsNames.Of(source, _linked.GetValueOrDefault(source.Uuid)?.Name, settings))
            );
        _dangling = new(() => Aliases.Dangling(mirror));
    }

    public static List<Act> Plan(
        Cell cell,
        Mirror mirror,
        FollowSettings settings,
        SafeguardSettings safeguards,
        Agenda agenda,
        DateTime now
    ) => new EntryPlanner(cell, mirror, settings, safeguards, agenda, now).Plan();

    private static string KindOf(bool isGroup) => isGroup ? "group" : "user";

    private List<Act> Plan()
    {
        foreach (var dn in _mirror.Anonymous)
        {
            _agenda.Conflict(
                dn.RdnValue,
                dn.Text,
                "Its entryUUID, nsUniqueId or objectGUID cannot be read, so it cannot be linked. Let the account read that, and check Directory.Kind."
            );
        }

        PlanRenames();
        var leaving = Leaving(groups: false).Concat(Leaving(groups: true)).Select(entry => entry.Id).ToHashSet();
        var claims = _present
            .Values.Where(claim => claim.Name.Refusal is null)
            .ToLookup(claim => claim.Name.Value, claim => claim.Source);
        foreach (var entry in _linked.Values.Where(entry => !_agenda.Spared.Contains(entry.Id)))
        {
            PlanLink(entry, leaving.Contains(entry.Id), claims);
        }

        if (_renames.ToAct() is { } renames)
        {
            _acts.Add(renames);
        }

        var newcomers = _present
            .Values.Where(claim => !_linked.ContainsKey(claim.Source.Uuid))
            .OrderBy(claim => claim.Source.IsGroup)
            .ThenBy(claim => claim.Source.Dn.Text, StringComparer.Ordinal)
            .ToList();
        var numbers = newcomers
            .Where(claim => claim.Source.Number is not null)
            .CountBy(claim => NumberOf(claim.Source) ?? default)
            .ToDictionary();
        foreach (var (source, name) in newcomers)
        {
            if ((name.Refusal?.Reason ?? PlanNewcomer(source, name.Value, claims[name.Value], numbers)) is { } conflict)
            {
                _agenda.Conflict(
                    name.Refusal is null ? name.Value.ToString() : source.Names[0],
                    source.Dn.Text,
                    conflict
                );
            }
        }

        PlanDeletions(groups: false);
        PlanDeletions(groups: true);
        return _acts;
    }

    private List<Entry> Leaving(bool groups)
    {
        var live = _linked.Values.Where(entry => entry.Id.IsGroup == groups && entry.Link?.Departed is null).ToList();
        var gone = live.Where(entry => !_present.ContainsKey(entry.Link!.Uuid)).ToList();
        var leaving = _agenda.Allowed(
            gone,
            entry => $"- {KindOf(groups)} {entry.Name} departs",
            count =>
                _mirror.Sources.Values.Any(source => source.IsGroup == groups)
                    ? _safeguards.HoldReasonForEntries(groups, count, live.Count)
                    : $"the directory gave no {KindOf(groups)} at all"
        );
        _agenda.Spared.UnionWith(gone.Except(leaving).Select(entry => entry.Id));
        return leaving;
    }

    private void PlanRenames()
    {
        var wishes = new List<(Entry Entry, EntryName To)>();
        foreach (var (uuid, entry) in _linked)
        {
            if (
                !_present.TryGetValue(uuid, out var claim)
                || (claim.Name.Refusal is null && claim.Name.Value == entry.Name)
            )
            {
                continue;
            }

            if (
                (
                    claim.Name.Refusal?.Reason
                    ?? _guard.Against(entry)
                    ?? (entry.Id.IsUser ? _guard.AgainstName(claim.Name.Value) : null)
                ) is
                { } why
            )
            {
                _agenda.Conflict(entry.Name.ToString(), claim.Source.Dn.Text, $"It is not renamed. {why}");
            }
            else
            {
                wishes.Add((entry, claim.Name.Value));
            }
        }

        var blocked = _renames.Add(wishes);
        var renamedUsers = wishes
            .Except(blocked)
            .Where(wish => wish.Entry.Id.IsUser && _settings.Users.RenameGroups)
            .ToList();
        foreach (
            var (entry, to) in blocked.Concat(
                _renames.Add([.. renamedUsers.SelectMany(wish => PrefixedGroups(wish.Entry, wish.To))])
            )
        )
        {
            _agenda.Conflict(
                entry.Name.ToString(),
                entry.Link?.Dn,
                $"It cannot be renamed to {to}, which another entry has or wants. Rename or delete that one."
            );
        }
    }

    /// <summary>The groups that carry a user's prefix and that the user owns, directly or through others of them.</summary>
    private IEnumerable<(Entry Entry, EntryName To)> PrefixedGroups(Entry user, EntryName to)
    {
        var groups = Nesting.Reach([user.Id], int.MaxValue, owner =>
            _cell
                .OwnedBy(owner)
                .Where(id =>
                    _cell.Find(id) is { Link: null, Name.Suffix.IsEmpty: false } group
                    && group.Name.Prefix.SequenceEqual(user.Name.Bytes)
                )
        );
        foreach (var group in groups.Select(_cell.Find).OfType<Entry>())
        {
            if (EntryName.TryCreate([.. to.Bytes, .. group.Name.Suffix]) is { } name)
            {
                yield return (group, name);
            }
            else
            {
                _agenda.Conflict(
                    group.Name.ToString(),
                    null,
                    $"It keeps its prefix: with {to}, its name would be too long. Its owner can rename it."
                );
            }
        }
    }

    private void PlanLink(Entry entry, bool leaves, ILookup<EntryName, Source> claims)
    {
        var (link, name) = (entry.Link!, _renames.NameOf(entry));
        var source = _present.TryGetValue(link.Uuid, out var claim) ? claim.Source : null;
        var rivals = entry.Id.IsUser && !claims[name].Any(other => other.Uuid == link.Uuid) && claims[name].Any();
        var next = source is null
            ? link with
            {
                Departed = link.Departed ?? _now,
                Contested = rivals || link.Contested,
                Aliases = null,
            }
            : new DirectoryLink(
                link.Uuid,
                source.Dn.Text == link.Dn || Dn.TryParse(link.Dn) == source.Dn ? link.Dn : source.Dn.Text
            )
            {
                Contested = rivals,
                Aliases = Aliases.Kept(entry, source, claim.Name, _dangling),
            };
        if (next != link)
        {
            var what =
                leaves ? "departs"
                : source is not null && link.Departed is not null ? "returns"
                : next.Contested && !link.Contested ? "is contested"
                : $"is at {next.Dn}";
            Add(
                new SetLink(entry.Id, next),
                entry.Name,
                new RunCounts(Updated: 1),
                $"{(leaves ? '-' : '~')} {KindOf(entry.Id.IsGroup)} {entry.Name} {what}"
            );
        }

        if (source is null)
        {
            _agenda.Troubles.Add(
                new Trouble(TroubleKind.Departed, entry.Name.ToString(), link.Dn, Fate(entry, next.Departed ?? _now))
            );
        }
        else if (entry.Id.IsGroup)
        {
            PlanGroupFields(entry);
        }
    }

    private string Fate(Entry entry, DateTime departed)
    {
        var orphans = _cell.OwnedBy(entry.Id).Where(id => id != entry.Id).Select(id => _cell.Find(id)?.Name).ToList();
        var when = _settings.DeleteDeparted
            ? $"It will be deleted after {departed + _settings.Grace:yyyy-MM-dd HH:mm} UTC"
            : "It is kept until an administrator deletes it";
        return FormattableString.Invariant(
            $"Gone or disabled since {departed:yyyy-MM-dd}. {when}{(orphans.Count == 0 ? "" : $", which orphans {string.Join(", ", orphans)}")}."
        );
    }

    private Entry? GroupOwner() =>
        EntryName.TryParse(_settings.Groups?.Owner ?? "") is { } name ? _cell.Find(name.ToLower()) : null;

    private void PlanGroupFields(Entry group)
    {
        if (GroupOwner() is { } owner && group.Owner != owner.Id)
        {
            Add(
                new ChangeEntry(group.Id, Owner: owner.Id),
                group.Name,
                new RunCounts(Updated: 1),
                $"~ group {group.Name} is owned by {owner.Name}"
            );
        }

        if (_settings.Groups?.Access is { } flags && group.Flags != flags)
        {
            Add(
                new SetFields(group.Id, flags),
                group.Name,
                new RunCounts(Updated: 1),
                $"~ group {group.Name} has the flags {flags}"
            );
        }
    }

    /// <summary>Null if the source is created or adopted; otherwise the conflict.</summary>
    private string? PlanNewcomer(
        Source source,
        EntryName name,
        IEnumerable<Source> claimants,
        Dictionary<EntryId, int> numbers
    )
    {
        var (holder, link, id) = (
            _renames.HolderOf(name),
            new DirectoryLink(source.Uuid, source.Dn.Text),
            NumberOf(source)
        );
        var settle =
            $"If it is the same {(source.IsGroup ? "group" : "person")}: ptsldap sync resolve same {name}. If not: ptsldap sync resolve new {name}";
        if (claimants.FirstOrDefault(other => other.Uuid != source.Uuid) is { } rival)
        {
            return $"{rival.Dn} gives the same AFS name. Rename one of them in the directory.";
        }

        if (holder is { Link: { } old })
        {
            return $"The name belongs to the id {holder.Id}, which was linked to another entry ({old.Dn}). {settle}";
        }

        if (holder is not null && (source.IsGroup || holder.Id.IsGroup))
        {
            return $"A group of this name exists already, and does not follow the directory. {settle}";
        }

        if (source.IsGroup)
        {
            return PlanNewGroup(name, link);
        }

        if (_settings.Users.IdAttribute is { } attribute && (id is not { IsUser: true } || id == EntryId.Anonymous))
        {
            return $"Its {attribute}, '{source.Number}', is missing, reserved or no positive number. Correct it in the directory.";
        }

        if (holder is not null && id is not null && id != holder.Id)
        {
            return $"The user of this name has the id {holder.Id}, and the directory says {id}. {settle}";
        }

        if ((holder is null ? _guard.AgainstName(name) : _guard.Against(holder)) is { } guarded)
        {
            return guarded;
        }

        if (holder is null && id is { } wanted && (_cell.WasEverUsed(wanted) || numbers[wanted] > 1))
        {
            return _cell.Find(wanted) is { } other
                    ? $"The id {wanted} belongs to {other.Name}. Give this person another, or if it is the same one, rename {other.Name} with pts."
                : numbers[wanted] > 1 ? $"Another person has the id {wanted} too. Give one of them another."
                : $"The id {wanted} was used before, and may still stand on ACLs. Give this person another, or hand it over on purpose: ptsldap pts createuser {name} -id {wanted}";
        }

        if (holder is null)
        {
            Add(new CreateUser(name, id) { Link = link }, name, new RunCounts(Created: 1), $"+ user {name}");
        }
        else
        {
            Add(
                new SetLink(holder.Id, link),
                name,
                new RunCounts(Updated: 1),
                $"~ user {name} is adopted by {source.Dn}"
            );
        }

        return null;
    }

    private string? PlanNewGroup(EntryName name, DirectoryLink link)
    {
        if (GroupOwner() is not { } owner)
        {
            return $"Its owner, {_settings.Groups?.Owner}, does not exist. Create it, or correct Directory.Follow.Groups.Owner.";
        }

        Add(
            new CreateGroup(name, owner.Id) { Link = link, Flags = _settings.Groups?.Access },
            name,
            new RunCounts(Created: 1),
            $"+ group {name}"
        );
        return null;
    }

    /// <summary>Only what departed in an earlier run is due, so its orphans have been listed by then.</summary>
    private void PlanDeletions(bool groups)
    {
        var kind = _linked.Values.Where(entry => _settings.DeleteDeparted && entry.Id.IsGroup == groups).ToList();
        var due = kind.Where(entry =>
                entry.Link is { Departed: { } since } link
                && !_present.ContainsKey(link.Uuid)
                && _now - since >= _settings.Grace
            )
            .ToLookup(_guard.AgainstDeleting);
        foreach (var guarded in due.Where(same => same.Key is not null))
        {
            _agenda.Troubles.AddRange(
                guarded.Select(entry => new Trouble(
                    TroubleKind.Conflict,
                    entry.Name.ToString(),
                    entry.Link?.Dn,
                    $"It is not deleted. {guarded.Key}"
                ))
            );
        }

        foreach (
            var entry in _agenda.Allowed(due[null], LineOf, count =>
                _safeguards.HoldReasonForEntries(groups, count, kind.Count)
            )
        )
        {
            Add(new DeleteEntry(entry.Id), entry.Name, new RunCounts(Deleted: 1), LineOf(entry));
        }

        string LineOf(Entry entry) => $"- {KindOf(groups)} {entry.Name} is deleted";
    }

    private static EntryId? NumberOf(Source source) =>
        int.TryParse(source.Number, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
            ? new EntryId(number)
            : null;

    private void Add(Command command, EntryName name, RunCounts counts, string line) =>
        _acts.Add(new Act(command, name.ToString(), counts, [line]));
}
