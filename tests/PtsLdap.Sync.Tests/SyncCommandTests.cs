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

    [Fact]
    public async Task Groups_follow_from_a_file_of_pairs_or_after_a_rename()
    {
        await using var site = new Site(new Slapd());
        site.AddEntries("ana");
        site.AddTeam("Web Admins", site.PersonDn("ana"));
        using var node = NodeFor(site);
        await node.StartAsync();
        node.Run("pts", "creategroup", "-name", "web", "www", "physics", "-localauth").Ok();
        var file = node.Folder.Write(
            "pairs",
            $"\uFEFFgroup;source\r\n# old scripts\r\nweb,{site.TeamDn("Web Admins")}\r\n\"www\";\"web admins\";;\r\n"
        );

        Assert.Contains("Nothing was changed", node.Run("sync", "follow", "--file", file, "--keep-name").Ok());
        node.Run("sync", "follow", "--file", file, "--keep-name", "--apply").Ok();
        Assert.Contains("  ana", node.Run("pts", "membership", "www", "-localauth").Ok());
        Assert.Contains(
            "line 2",
            node.Run("sync", "follow", "--file", node.Folder.Write("bad", "web x\nwww,\n")).Error
        );

        node.Run("pts", "rename", "physics", "ldap:physics", "-localauth").Ok();
        site.AddTeam("physics", site.PersonDn("ana"));
        node.Run("sync", "resolve", "same", "ldap:physics").Ok();
        Assert.Contains("  ana", node.Run("pts", "membership", "ldap:physics", "-localauth").Ok());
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
