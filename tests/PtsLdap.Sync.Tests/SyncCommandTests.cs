namespace PtsLdap.Sync.Tests;

/// <summary>The commands of the sync, run as a program.</summary>
public sealed class SyncCommandTests
{
    [Fact]
    public async Task The_plan_needs_no_server_and_changes_nothing()
    {
        await using var site = new Site(new Slapd());
        site.AddEntries("ana");
        site.AddTeam("staff", site.PersonDn("ana"), site.PersonDn("gone"));
        using var node = NodeFor(site);

        var plan = node.Run("sync", "plan");
        Assert.Contains("+ group ldap:staff  member: ana", plan.Ok());
        Assert.Contains("the plan for a new cell", plan.Error);
        Assert.Contains("cn=gone", node.Run("sync", "passed-over").Ok());
        Assert.False(File.Exists(node.Folder["data/ptsldap.db"]));
        Assert.Empty(site.Directory.Search(site.Base));

        await node.StartAsync();
        node.Run("sync", "run").Ok();
        node.Daemon.Kill();
        site.AddEntries("bo");
        Assert.StartsWith("Follow: 1 created\n+ user bo\n", node.Run("sync", "plan").Ok());
    }

    private static Node NodeFor(Site site) =>
        new(
            $"Directory__Url={site.Directory.Url}",
            $"Directory__BindDn={site.Directory.ServiceDn}",
            $"Directory__Password={ServicePassword}",
            $"Directory__PeopleBase={site.People}",
            $"Directory__Publish__Base={site.Base}",
            "Directory__Follow__Users__Filter=(uid=*)",
            $"Directory__Follow__Groups__Base={site.Teams}"
        );
}
