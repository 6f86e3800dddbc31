using PtsLdap.Afs.Databases;
using PtsLdap.Sync.Ldap;
using PtsLdap.Sync.Ldap.Syntax;
using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Settings;
using static PtsLdap.Sync.Tests.Model.ModelLives;

namespace PtsLdap.Sync.Tests.Model;

/// <summary>Checks after every step of many random lives of a site that a leaver has no rights anywhere.</summary>
public sealed class LeaverModelTests
{
    [Fact]
    public Task No_leaver_has_an_id_here_or_after_the_way_back_to_OpenAFS_and_none_is_published() =>
        CheckEveryStepAsync(ReachableHere, ReachableInOpenAfs, PublishedLeavers);

    [Fact]
    public Task Nothing_that_is_taken_away_in_the_directory_gives_anyone_a_right() =>
        CheckEveryStepAsync(GainsByLossAsync);

    private static IEnumerable<string> ReachableHere(ModelSite site) =>
        Reachable(UsersOfLeavers(site), site.Sync.Cell, site.Policy);

    private static IEnumerable<string> ReachableInOpenAfs(ModelSite site)
    {
        var file = PrdbWriter.Write(CellForOpenAfs.Of(site.Sync.Cell, site.Policy), epoch: default);
        return Reachable(UsersOfLeavers(site), PrdbReader.Read(file).Cell, site.Policy)
            .Select(fault => $"{fault} in OpenAFS");
    }

    /// <summary>The users and instances of people who are disabled, or who are deleted and not held.</summary>
    private static IEnumerable<Entry> UsersOfLeavers(ModelSite site)
    {
        foreach (var (id, person) in site.OwnerOfId.Concat(site.OwnerOfInstance))
        {
            if (site.Sync.Cell.Find(id) is not { } user || IsUnknownToDirectory(user, site))
            {
                continue;
            }

            var isKnownAsDisabled =
                person is { HasEntry: true, IsDisabled: true } && user.LinkOrMatch?.Uuid == person.Uuid;
            var mayBeHeld = site.Sync.Hold is not null;
            if (isKnownAsDisabled || (!mayBeHeld && (person.IsDisabled || !person.HasEntry)))
            {
                yield return user;
            }
        }
    }

    /// <summary>After an unlink or an import, an administrator has said that the user is nobody there.</summary>
    private static bool IsUnknownToDirectory(Entry user, ModelSite site) =>
        user.LinkOrMatch?.IsToNobody ?? site.LeftBeforeMigration.Contains(user.Id);

    private static IEnumerable<string> Reachable(IEnumerable<Entry> users, Cell cell, Policy policy) =>
        users
            .Where(user => IdReachedBy(user.Name.ToString(), cell, policy) is not null)
            .Select(user => $"the leaver {user.Name} has rights");

    private static IEnumerable<string> PublishedLeavers(ModelSite site)
    {
        var settings = new PublishSettings { Base = "ou=afs", Flatten = true };
        var layout = new DirectoryLayout(Dialect.Of(DirectoryKind.OpenLdap), settings, isRfc2307bis: false);
        var naming = new Naming(
            new Dictionary<EntryId, Dn>(),
            new Dictionary<EntryId, string>(),
            new Dictionary<EntryId, string>()
        );
        var wanted = new WantedEntries(site.Sync.Cell, site.Policy, layout, naming, Disclosure.PublicOnly);
        var published = wanted.PossibleKeys.Select(wanted.EntryOf).OfType<PublishedEntry>();
        var named = published.SelectMany(entry => entry.Values).OfType<Dn>().Select(dn => dn.RdnValue).ToHashSet();
        return UsersOfLeavers(site)
            .Where(user => named.Contains(user.Name.ToString()))
            .Select(user => $"{user.Name} is published");
    }

    private static async Task<IEnumerable<string>> GainsByLossAsync(ModelSite site)
    {
        // What an earlier step has left to do must not be blamed on this one.
        await site.RunAsync(approves: false);
        var before = site.Sync.Cell;
        var gains = new List<string>();
        await site.TakeAwayAsync(after => gains.AddRange(Gains(before, after, site.Policy)));
        await site.RunAsync(approves: false);
        return gains;
    }

    /// <summary>
    /// An id that enters a CPS gives a right on an ACL that has it. An id that leaves gives one on an ACL that has it
    /// among the negative rights. So a CPS must stay as it is, or become that of anonymous, which anyone can have.
    /// </summary>
    private static IEnumerable<string> Gains(Cell before, Cell after, Policy policy)
    {
        // A contest is meant to end when the rival goes.
        foreach (
            var user in before.Entries.Where(entry => entry.Id.IsUser && UserStates.Of(entry) != UserState.Contested)
        )
        {
            if (after.Find(user.Id) is not { } now || !UserStates.HasRights(now, policy))
            {
                continue;
            }

            var earlier = new CellView(before, policy, Caller.FileServer).CpsOf(user.Id).Value;
            var later = new CellView(after, policy, Caller.FileServer).CpsOf(user.Id).Value;

            // With SuspendDeparted off, to leave the filter is to be taken out of the directory's groups.
            var isSpared = UserStates.HasDeparted(now);
            if (later.Except(earlier).Any() || (earlier.Except(later).Any() && !isSpared))
            {
                yield return $"the CPS of {user.Name} went from {string.Join(' ', earlier)} to {string.Join(' ', later)}";
            }
        }
    }
}
