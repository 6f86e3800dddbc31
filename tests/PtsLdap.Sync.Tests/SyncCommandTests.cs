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

        var wide = node.Folder.Write("wide", "note,source,group\nx,Web Admins,web\n");
        Assert.StartsWith("web (id", node.Run("sync", "follow", "--file", wide, "--keep-name").Ok());
        var many = node.Folder.Write(
            "many",
            string.Concat(Enumerable.Repeat($"web {site.TeamDn("Web Admins")}\n", 2_000))
        );
        node.Run("sync", "follow", "--file", many, "--keep-name").Ok();

        node.Run("pts", "rename", "physics", "ldap:physics", "-localauth").Ok();
        site.AddTeam("physics", site.PersonDn("ana"));
        node.Run("sync", "resolve", "same", "ldap:physics").Ok();
        Assert.Contains("  ana", node.Run("pts", "membership", "ldap:physics", "-localauth").Ok());
    }

    [Fact]
    public async Task Adopting_shows_what_it_would_do_and_names_an_entry_that_it_cannot_take()
    {
        await using var site = new Site(new Slapd());
        site.AddEntries("ana");
        site.Directory.Edit(
            Unit(site.Base)
                + Unit($"ou=groups,{site.Base}")
                + site.Directory.Group(site.GroupDn("one"), site.PersonDn("ana"))
        );
        site.Directory.Edit($"dn: {site.GroupDn("two")}\nobjectClass: device\ncn: two\n\n");
        using var node = NodeFor(site);
        await node.StartAsync();
        node.Run("pts", "creategroup", "-name", "one", "two", "-localauth").Ok();

        Assert.Contains("or else give --all", node.Run("sync", "adopt").Error);
        Assert.Contains("It is no groupOfNames", node.Run("sync", "adopt", "--all").Ok());
        var applied = node.Run("sync", "adopt", "--all", "--apply");
        Assert.Equal((2, "Taken over: 1 of 2.", ""), (applied.Exit, applied.Lines[^1], site.Members("one")));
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
