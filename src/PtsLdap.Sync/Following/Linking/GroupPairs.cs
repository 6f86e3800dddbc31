using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Planning;
using PtsLdap.Sync.Operations;

namespace PtsLdap.Sync.Following.Linking;

/// <summary>A group of the cell, and the directory's group that it is to follow.</summary>
/// <param name="NameHolder">The group that follows the same one already, and must give up its name.</param>
internal sealed record ChosenLink(Entry Group, MirroredEntry Source, bool KeepsName, Entry? NameHolder);

/// <summary>Finds the groups that an administrator's pairs name, or says what is wrong with the pairs.</summary>
internal sealed class GroupPairs(EntryIndex index, DirectoryMirror mirror)
{
    private const int MaxProblemsShown = 20;

    private readonly ILookup<Dn, MirroredEntry> _byDn = mirror.Groups.Values.ToLookup(group => group.Dn);
    private readonly ILookup<string, MirroredEntry> _byName = mirror
        .Groups.Values.SelectMany(group => group.Names.Select(name => (Name: Dn.Fold(name), Group: group)))
        .ToLookup(pair => pair.Name, pair => pair.Group);

    /// <summary>One bad pair refuses them all. The refusal has a line for each.</summary>
    public Answer<List<ChosenLink>> Resolve(GroupLinkRequest request)
    {
        var links = new List<ChosenLink>();
        var problems = new List<string>();
        foreach (var pair in request.Pairs.OfType<GroupPair>())
        {
            var link = Resolve(pair, request.KeepNames);
            if (link.IsRefused(out var refusal))
            {
                problems.Add(refusal.Reason);
            }
            else
            {
                links.Add(link.Value);
            }
        }

        links = [.. links.DistinctBy(link => (link.Group.Id, link.Source.Uuid))];
        problems.AddRange(Clashes(links));
        if (problems.Count > MaxProblemsShown)
        {
            problems = [.. problems.Take(MaxProblemsShown), $"Further problems: {problems.Count - MaxProblemsShown}."];
        }

        if (problems.Count > 0)
        {
            return Refuse(string.Join('\n', problems));
        }

        return links.Count == 0 ? Refuse("No group is named.") : links;
    }

    private static Refusal Refuse(string reason) => new(RefusalCode.BadArgument, reason);

    private static IEnumerable<string> Clashes(List<ChosenLink> links)
    {
        foreach (var ofGroup in links.GroupBy(link => link.Group.Name).Where(ofGroup => ofGroup.Count() > 1))
        {
            yield return $"{ofGroup.Key} can follow only one group or filter, and {ofGroup.Count()} are named for it.";
        }

        var renamed = links.Where(link => !link.KeepsName);
        foreach (var ofSource in renamed.GroupBy(link => link.Source.Dn).Where(ofSource => ofSource.Count() > 1))
        {
            yield return $"Several groups can follow {ofSource.Key} only if they keep their names.";
        }

        var ids = links.Select(link => link.Group.Id).ToHashSet();
        var nameHolders = links.Select(link => link.NameHolder).OfType<Entry>();
        foreach (var holder in nameHolders.Where(holder => ids.Contains(holder.Id)))
        {
            yield return $"{holder.Name} must give up its name, and is to be linked itself. Do that in two steps.";
        }
    }

    private Answer<ChosenLink> Resolve(GroupPair pair, bool keepsName)
    {
        var group = EntryName.TryParse(pair.Group) is { } name ? index.Cell.Find(name.ToLower()) : null;
        if (group is not { Id.IsGroup: true })
        {
            return Refuse($"The cell has no group named '{pair.Group}'.");
        }

        if (group.IsSystemGroup || group.Id.IsPermanent)
        {
            return Refuse($"{group.Name} is a system group, and those never follow the directory.");
        }

        var source = pair switch
        {
            { Source: { } text, Filter: null } => FindSource(text),
            { Source: null, Filter: { } text } => FindFilter(text),
            _ => Refuse($"Give {group.Name} either a source or a filter."),
        };
        if (source.IsRefused(out var noSource))
        {
            return noSource;
        }

        return keepsName || pair.Filter is not null
            ? new ChosenLink(group, source.Value, KeepsName: true, NameHolder: null)
            : WithNewName(group, source.Value);
    }

    private Answer<MirroredEntry> FindFilter(string text)
    {
        if (GroupFilter.TryParse(text) is not { } filter || mirror.Find(EntryKind.Group, filter.Uuid) is not { } source)
        {
            return Refuse(
                $"The filter must be an LDAP filter of at most {GroupFilter.MaxLength} characters, such as (departmentNumber=42)."
            );
        }

        var people = mirror.People.Values.Where(person => person.IsFollowed).ToList();
        var unusable = filter.Filter.Attributes.Where(name =>
            people.Count > 0 && people.TrueForAll(person => person.HidesAnyOf([name]))
        );
        return unusable.FirstOrDefault() is { } attribute
            ? Refuse($"The directory has no attribute {attribute}, or the account may not search it.")
            : source;
    }

    private Answer<MirroredEntry> FindSource(string text)
    {
        if (!index.FollowsGroups)
        {
            return Refuse("No groups are followed. Set Directory.Follow.Groups.Base.");
        }
        var atDn = Dn.TryParse(text) is { } dn ? _byDn[dn] : [];
        return atDn.Concat(_byName[Dn.Fold(text)]).Distinct().ToList() switch
        {
            [var only] => only,
            [] => Refuse(
                $"No followed group of the directory has the DN or name '{text}'. "
                    + "It must be under Directory.Follow.Groups.Base, and match the filter."
            ),
            var several => Refuse($"{several.Count} groups of the directory are named '{text}'. Give the DN."),
        };
    }

    private Answer<ChosenLink> WithNewName(Entry group, MirroredEntry source)
    {
        const string Advice = "It can follow if it keeps its own name.";
        var newName = index.Wanted(source, group.Name).Name;
        if (newName.IsRefused(out var unusable))
        {
            return Refuse($"{group.Name} cannot take the name of {source.Dn}. {unusable.Reason} {Advice}");
        }

        var holder = index.Cell.Find(newName.Value);
        if (holder is null || holder.Id == group.Id)
        {
            return new ChosenLink(group, source, KeepsName: false, NameHolder: null);
        }

        return holder.Link?.Uuid == source.Uuid
            ? new ChosenLink(group, source, KeepsName: false, holder)
            : Refuse($"{group.Name} cannot take the name {holder.Name}, which another group has. {Advice}");
    }
}
