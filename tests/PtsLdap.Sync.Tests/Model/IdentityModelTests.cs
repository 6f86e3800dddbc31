using static PtsLdap.Sync.Tests.Model.ModelLives;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>
/// Checks after every step of many random lives of a site that nobody has another person's rights. The checks ask only
/// what a caller or a file server would get, and compare that with the real people.
/// </summary>
public sealed class IdentityModelTests
{
    // Enough rounds for the longest chain of ownership in the model.
    private const int JoinRounds = 3;

    [Fact]
    public Task No_history_gives_anyone_the_rights_of_another_person() =>
        CheckEveryStepAsync(LoginsOfOthers, NewAdministrators, PeopleKeptWaiting, IdsNotGivenBack, NamesUnfitForAcls);

    private static IEnumerable<string> NamesUnfitForAcls(ModelSite site) =>
        site.Sync.Cell.Entries.Where(IsUnfitForAcls).Select(entry => $"'{entry.Name}' exists");

    private static bool IsUnfitForAcls(Entry entry) =>
        $"{entry.Name}" == "bo roe" || ($"{entry.Name}" == "5003" && entry.Id.Value != 5003);

    private static EntryId? IdOf(ModelPerson person, ModelSite site) =>
        person.IsDisabled ? null : IdReachedBy(person.Login, site.Sync.Cell, site.Policy);

    private static IEnumerable<string> LoginsOfOthers(ModelSite site)
    {
        foreach (var person in site.Directory.Present)
        {
            if (IdOf(person, site) is { } id && site.OwnerOfId[id] != person)
            {
                yield return $"{person} has the id {id} of {site.OwnerOfId[id]}";
            }

            var instance = IdReachedBy($"{person.Login}.{ModelSite.Instance}", site.Sync.Cell, site.Policy);
            if (!person.IsDisabled && instance is { } instanceId && site.OwnerOfInstance[instanceId] != person)
            {
                yield return $"{person} has the instance of {site.OwnerOfInstance[instanceId]}";
            }
        }
    }

    /// <summary>A person who has had the id back may get a second user later, after an administrator's unlink.</summary>
    private static IEnumerable<string> IdsNotGivenBack(ModelSite site)
    {
        var cell = site.Sync.Cell;
        foreach (var entry in cell.Entries.Where(entry => entry.Link is not null))
        {
            var uuid = entry.Link!.Uuid;
            if (site.IdsOwed.TryGetValue(uuid, out var owed) && cell.Find(owed)?.LinkOrMatch?.Uuid != uuid)
            {
                yield return $"{entry.Name} has the new id {entry.Id}";
            }
        }
    }

    private static IEnumerable<string> NewAdministrators(ModelSite site) =>
        site
            .Directory.Present.Where(person => !site.MayMakeAdministrators.Contains(person))
            .Where(person => IdOf(person, site) is { } id && CanBecomeAdministrator(person.Login, id, site))
            .Select(person => $"{person} can become an administrator");

    /// <summary>It tries, by joining every group that the rules let the user join.</summary>
    private static bool CanBecomeAdministrator(string login, EntryId id, ModelSite site)
    {
        var cell = site.Sync.Cell;
        var caller = new Caller.Local(login);
        for (var round = 0; round < JoinRounds; round++)
        {
            foreach (var group in site.Sync.Cell.Entries.Where(entry => entry.Id.IsGroup))
            {
                var joined = new AddMember(group.Id, id).Decide(cell, site.Policy, caller);
                cell = joined.Refusal is null ? joined.Value.After : cell;
            }
        }

        return new CellView(cell, site.Policy, caller).IsAdministrator;
    }

    /// <summary>A person whom no conflict concerns must have their user, under their login, after one run.</summary>
    private static IEnumerable<string> PeopleKeptWaiting(ModelSite site)
    {
        var cell = site.Sync.Cell;
        foreach (var person in site.Directory.Present.Where(person => HasNoConflictOfTheirOwn(person, site)))
        {
            var own = cell.Entries.FirstOrDefault(entry => entry.Link?.Uuid == person.Uuid);
            if (person.IsDisabled && own is { Link.Departed: null })
            {
                yield return $"{person} is disabled, and has not departed";
            }

            var nameIsAnothers = cell.Find(EntryName.Parse(person.Login)) is { } holder && holder != own;
            if (!person.IsDisabled && !nameIsAnothers && IdOf(person, site) is null)
            {
                yield return $"{person} has no rights";
            }
        }
    }

    private static bool HasNoConflictOfTheirOwn(ModelPerson person, ModelSite site)
    {
        var ownIds = site.OwnerOfId.Where(owned => owned.Value == person).Select(owned => owned.Key).ToList();
        var isNewOrLinked = ownIds.Count == 0 || ownIds.Any(id => site.Sync.Cell.Find(id)?.Link?.Uuid == person.Uuid);
        var isOwedId = site.IdsOwed.TryGetValue(person.Uuid, out var owed) && site.Sync.Cell.Find(owed) is null;
        var hasUsableLogin = person.Login is not ("bo roe" or "ldap" or "5003");
        var hasLoginAlone = site.Directory.Present.Count(other => other.Login == person.Login) == 1;
        var mayBeRenamed = !site.MayMakeAdministrators.Contains(person) && !TradesNamesWithRefusedUser(person, site);
        return site.Directory.IsFollowed(person)
            && (isNewOrLinked || isOwedId)
            && hasUsableLogin
            && hasLoginAlone
            && mayBeRenamed;
    }

    /// <summary>Renames in one chain are made together, so the refusal of one is the conflict of each.</summary>
    private static bool TradesNamesWithRefusedUser(ModelPerson person, ModelSite site)
    {
        var seen = new HashSet<EntryId>();
        var user = site.Sync.Cell.Entries.FirstOrDefault(entry => entry.Link?.Uuid == person.Uuid);
        while (user is not null && seen.Add(user.Id))
        {
            var name = user.Name.ToString();
            var takers = site.Directory.Present.Where(other => other.Login == name).Select(other => other.Uuid);
            user = site.Sync.Cell.Entries.FirstOrDefault(entry => takers.Contains(entry.Link?.Uuid));
        }

        return seen.Contains(site.Sync.RefusesToRename);
    }
}
