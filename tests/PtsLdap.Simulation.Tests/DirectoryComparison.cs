using PtsLdap.Simulation.Tests.World;

namespace PtsLdap.Simulation.Tests;

/// <summary>Compares a cell with the directory, in both directions.</summary>
internal static class DirectoryComparison
{
    public static IEnumerable<string> Differences(Site site, Cell cell) =>
        NotFollowed(site, cell).Concat(NotPublished(site, cell));

    private static IEnumerable<string> NotFollowed(Site site, Cell cell)
    {
        foreach (var employee in site.Model.Employees)
        {
            var user = cell.Entries.FirstOrDefault(entry => Model.HolderOf(entry) == employee.Name);
            var hasRights = user is not null && HasRights(cell, user);
            var shouldHaveRights = employee is { IsDeleted: false, IsEnabled: true };
            if (hasRights ? !shouldHaveRights : shouldHaveRights && employee.IsFirstHolder)
            {
                yield return $"{employee.Name} has {(hasRights ? "" : "no ")}rights";
            }

            var followed = hasRights
                ? cell.GroupsOf(user!.Id).Select(id => cell.Find(id)!).Where(group => group.IsFollowedGroup)
                : [];
            if (hasRights && !employee.Teams.SetEquals(followed.Select(Model.HolderOf)))
            {
                yield return $"{employee.Name} is in other teams than the directory says";
            }
        }
    }

    private static IEnumerable<string> NotPublished(Site site, Cell cell)
    {
        var wanted =
            from team in cell.Entries
            where team is { Id.IsGroup: true, Link: null }
            from member in ListedMembers(cell, team)
            where member is { Id.IsUser: true, Link: not null } && HasRights(cell, member)
            select $"{team.Name} {Model.HolderOf(member)}";
        var differing = wanted.ToHashSet();
        differing.SymmetricExceptWith(site.Directory.PublishedMemberships());
        foreach (var membership in differing)
        {
            yield return $"the directory differs on '{membership}'";
        }
    }

    /// <summary>This directory shows its teams to everyone, so their members are published in their place.</summary>
    private static IEnumerable<Entry> ListedMembers(Cell cell, Entry group) =>
        cell.MembersOf(group.Id)
            .Select(id => cell.Find(id)!)
            .SelectMany(member => member.IsFollowedGroup ? ListedMembers(cell, member) : [member]);

    private static bool HasRights(Cell cell, Entry user) => CachingFileServer.CpsIn(cell, user.Id).Contains(user.Id);
}
