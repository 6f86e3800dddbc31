using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>What following does on every kind of directory, bound as an ordinary account.</summary>
public abstract partial class FollowContract(Func<TestDirectory> directory)
{
    [Fact]
    public async Task People_and_groups_arrive_and_their_changes_are_polled()
    {
        await using var site = NewSite("ana", "bo");
        Team(site, "Web Admins", site.PersonDn("ana"));
        await site.StartAsync();
        Assert.Equal(
            (5001, 5002, "ana"),
            (site.Cell.Get("ana").Id.Value, site.Cell.Get("bo").Id.Value, Members(site, "ldap:web-admins"))
        );
        Assert.All(site.Store.AllRows(), row =>
            Assert.Equal((ChangeSource.Sync, "system:sync"), (row.Source, row.Actor.Name))
        );

        site.Directory.Edit(site.Directory.Person(site.PersonDn("Cy"), "Cy", 5003));
        site.Directory.Modify(
            TeamDn(site, "Web Admins"),
            "replace",
            "member",
            site.PersonDn("bo"),
            site.PersonDn("Cy")
        );
        await Wait.Until(() => Assert.Equal("bo cy", Members(site, "ldap:web-admins")));

        var version = site.Store.Current.Version;
        await site.RunAsync();
        Assert.Equal((version, false), (site.Store.Current.Version, site.Status.NeedsAttention));
    }

    [Fact]
    public async Task A_followed_group_has_the_description_that_the_directory_gives()
    {
        await using var site = NewSite("ana");
        Team(site, "web", site.PersonDn("ana"));
        site.Directory.Modify(TeamDn(site, "web"), "replace", "description", "The web\n  team");
        await site.StartAsync();
        Assert.Equal("The web team", site.Cell.Get("ldap:web").Description);

        var refused = await site.Store.ExecuteAsync(site.Cell.CommandOf("describe ldap:web mine"), Cells.Root);
        Assert.Equal(TeamDn(site, "web"), refused.Refusal?.Dn, ignoreCase: true);

        site.Directory.Modify(TeamDn(site, "web"), "replace", "description", new string('x', 900));
        await Wait.Until(() => Assert.Equal($"{new string('x', 499)}…", site.Cell.Get("ldap:web").Description));
        site.Directory.Modify(TeamDn(site, "web"), "replace", "description");
        await Wait.Until(() => Assert.Null(site.Cell.Get("ldap:web").Description));
    }

    [Fact]
    public async Task Without_an_id_attribute_ids_are_allocated_and_a_user_of_the_name_is_adopted()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Users.IdAttribute = null;
        await site.Store.DoAsync("user bo");
        await site.StartAsync();
        Assert.Equal(
            (2, 1, true),
            (site.Cell.Get("ana").Id.Value, site.Cell.Get("bo").Id.Value, site.Cell.Get("bo").Link is not null)
        );
    }

    [Fact]
    public async Task A_rename_or_a_move_keeps_the_id_and_the_groups_and_prefixes_follow_by_a_setting()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Users.RenameGroups = true;
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();
        await site.Store.DoAsync("group ana:team; add ana:team ana; group ana:sub ana:team; group bo:team");
        var staff = site.Cell.Get("ldap:staff").Id;

        site.Directory.Edit(Unit($"ou=moved,{site.People}"));
        site.Directory.Rename(site.PersonDn("ana"), "cn=Ana Roe", $"ou=moved,{site.People}");
        site.Directory.Rename(TeamDn(site, "staff"), "cn=crew");
        await Wait.Until(() => Assert.Equal(staff, site.Cell.Get("ldap:crew").Id));

        // The two swap their logins while nobody looks.
        await site.StopAsync();
        foreach (
            var (dn, login) in new[]
            {
                (site.PersonDn("bo"), "x"),
                ($"cn=Ana Roe,ou=moved,{site.People}", "bo"),
                (site.PersonDn("bo"), "ana"),
            }
        )
        {
            site.Directory.Modify(dn, "replace", site.Directory.NameAttribute, login);
        }

        await site.StartAsync();

        Assert.Equal(
            (5001, "bo", "bo"),
            (site.Cell.Get("bo").Id.Value, Members(site, "ldap:crew"), Members(site, "bo:team"))
        );
        Assert.Equal(
            (site.Cell.Get("bo:team").Id, 5002),
            (site.Cell.Get("bo:sub").Owner, site.Cell.Get("ana:team").Owner.Value)
        );
        Assert.DoesNotContain(site.Store.AllRows(), row => row.Event == JournalEvent.MemberRemoved);
    }

    [Fact]
    public async Task A_disabled_user_loses_followed_groups_at_once_and_gets_them_back_on_return()
    {
        await using var site = NewSite("ana", "bo");
        Team(site, "staff", site.PersonDn("ana"), site.PersonDn("bo"));
        await site.StartAsync();
        await site.Store.DoAsync("group ana:team; add ana:team ana");

        Disable(site, "ana", true);
        await Wait.Until(() => Assert.Contains("which orphans ana:team", Assert.Single(site.Status.Problems).Message));
        Assert.Equal(
            ("bo", "ana", false),
            (Members(site, "ldap:staff"), Members(site, "ana:team"), site.Status.NeedsAttention)
        );
        Assert.NotNull(site.Cell.Get("ana").Link?.Departed);

        Disable(site, "ana", false);
        await Wait.Until(() => Assert.Null(site.Cell.Get("ana").Link?.Departed));
        Assert.Equal("ana bo", Members(site, "ldap:staff"));
    }

    [Theory]
    [InlineData(false, 0, true)]
    [InlineData(true, 30, true)]
    [InlineData(true, 0, false)]
    public async Task What_is_gone_is_deleted_only_by_a_setting_and_after_the_grace(
        bool deletes,
        int graceDays,
        bool stays
    )
    {
        await using var site = NewSite("ana", "bo");
        (site.Settings.Follow!.DeleteDeparted, site.Settings.Follow.Grace) = (deletes, TimeSpan.FromDays(graceDays));
        Team(site, "old", site.PersonDn("bo"));
        Team(site, "other");
        await site.StartAsync();
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Delete(TeamDn(site, "old")).Ok();

        await site.RunAsync();
        await site.RunAsync();

        Assert.Empty(site.Cell.GroupsOf(site.Cell.Get("bo").Id));
        Assert.All(["ana", "ldap:old"], name => Assert.Equal(stays, site.Cell.Find(EntryName.Parse(name)) is not null));
    }

    [Fact]
    public async Task Groups_nest_and_cycle_and_members_who_are_not_followed_are_passed_over()
    {
        await using var site = NewSite("ana", "bo");
        site.Directory.Edit(site.Directory.Person($"cn=outsider,{site.Root}", "outsider"));
        Team(site, "inner", site.PersonDn("ana"), $"cn=outsider,{site.Root}");
        Team(site, "outer", site.PersonDn("bo"), TeamDn(site, "inner"));
        Team(site, "empty");
        site.Directory.Modify(TeamDn(site, "inner"), "add", "member", TeamDn(site, "outer"));
        await site.StartAsync();
        Assert.Equal(
            ("ana ldap:outer", "bo ldap:inner", ""),
            (Members(site, "ldap:inner"), Members(site, "ldap:outer"), Members(site, "ldap:empty"))
        );
    }

    [Fact]
    public async Task Where_the_cell_has_no_nesting_inner_groups_are_spelt_out()
    {
        await using var site = NewSite(new Policy { NestedGroups = false }, "ana", "bo");
        Team(site, "inner", site.PersonDn("ana"));
        Team(site, "outer", site.PersonDn("bo"), TeamDn(site, "inner"));
        await site.StartAsync();
        Assert.Equal("ana bo", Members(site, "ldap:outer"));
    }

    [Fact]
    public async Task Every_attribute_that_lists_members_is_read()
    {
        await using var site = NewSite("ana", "bo");
        var posix =
            site.Directory is SambaAd ? "objectClass: group\n"
            : site.Directory is Ds389 ? "objectClass: groupOfNames\n"
            : "";
        site.Directory.Edit(
            $"dn: {TeamDn(site, "posix")}\n{posix}objectClass: posixGroup\ncn: posix\ngidNumber: 9\nmemberUid: Ana\nmemberUid: nobody\n\n"
        );
        site.Directory.Edit(
            $"dn: {TeamDn(site, "unique")}\nobjectClass: groupOfUniqueNames\ncn: unique\nuniqueMember: {site.PersonDn("bo")}{(site.Directory is Slapd ? "#'01'B" : "")}\n\n"
        );
        site.Settings.Follow!.Groups!.Filter = "(cn=*)";
        await site.StartAsync();
        Assert.Equal(("ana", "bo"), (Members(site, "ldap:posix"), Members(site, "ldap:unique")));
    }

    [Fact]
    public async Task A_followed_group_is_changed_only_in_the_directory_and_nothing_loops()
    {
        await using var site = NewSite("ana", "bo");
        (site.Settings.Publish, site.Settings.Follow!.Groups!.Base) = (
            new PublishSettings { Base = site.Base },
            site.Root
        );
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();
        Assert.All(
            [
                "add ldap:staff bo",
                "remove ldap:staff ana",
                "rename ldap:staff system:x",
                "chown ldap:staff ana",
                "flags ldap:staff SOMA-",
                "delete ldap:staff",
            ],
            line =>
                Assert.Contains(
                    TeamDn(site, "staff"),
                    site.Cell.CommandOf(line).Decide(site.Cell, site.Store.Policy, Caller.Superuser).Refusal?.Reason,
                    StringComparison.OrdinalIgnoreCase
                )
        );

        await site.DoAsync("group ldap:mine ldap:staff; add ldap:mine ldap:staff");
        await site.Store.DoAsync("add ldap:mine bo", new Origin(new Caller.Local("ana"), ChangeSource.Rx));
        await site.RunAsync();
        await site.RunAsync();
        Assert.Equal((BoAndStaffAsPublished(site), null), (site.Members("ldap:mine"), site.Members("ldap:staff")));
        Assert.Equal(
            ["ldap:staff"],
            site.Cell.Entries.Where(entry => entry is { Id.IsGroup: true, Link: not null })
                .Select(entry => $"{entry.Name}")
        );
        Assert.All(DirectoryCheckup.Run(site.Settings, default), finding =>
            Assert.True(finding.Passed, finding.Detail)
        );
    }

    [Fact]
    public async Task People_and_followed_groups_under_the_published_base_are_members_like_any_other()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Publish = new PublishSettings { Base = site.Root };
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();
        await site.DoAsync("group all; add all ldap:staff; add all bo");

        // The first run after a start plans from one read of the whole base.
        await site.ReopenAsync();
        await site.StartAsync();
        var published = site.Directory.Search($"ou=groups,{site.Root}", "(cn=all)").Single();
        Assert.Equal(BoAndStaffAsPublished(site), string.Join(' ', published["member"].Select(Leaf).Order()));
    }

    /// <summary>The lab's 389 DS hides a group's members from anonymous readers, so there the group is named by its DN.</summary>
    private static string BoAndStaffAsPublished(Site site) => site.Directory is Ds389 ? "bo staff" : "ana bo";

    [Fact]
    public async Task A_flattened_group_keeps_the_people_of_a_followed_group_whose_members_are_hidden()
    {
        await using var site = NewSite("ana");
        site.Settings.Publish = new PublishSettings { Base = site.Base, Flatten = true };
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();

        await site.DoAsync("group all; add all ldap:staff");

        Assert.NotNull(site.Store.ViewFor(Caller.Anonymous).Membership(site.Cell.Get("ldap:staff").Id).Refusal);
        Assert.Equal("ana", site.Members("all"));
    }

    private static string TeamDn(Site site, string cn) => $"cn={cn},{site.Teams}";

    private static void Team(Site site, string cn, params string[] members) =>
        site.Directory.Edit(site.Directory.Group(TeamDn(site, cn), members));

    private static string Members(Site site, string group) =>
        string.Join(
            ' ',
            site.Cell.MembersOf(site.Cell.Get(group).Id)
                .Select(id => $"{site.Cell.Find(id)?.Name}")
                .Order(StringComparer.Ordinal)
        );

    private static void Disable(Site site, string name, bool disabled) =>
        site.Directory.Edit(
            site.Directory switch
            {
                SambaAd => Modification(site.PersonDn(name), "replace", "userAccountControl", disabled ? "546" : "544"),
                Ds389 => Modification(site.PersonDn(name), "replace", "nsAccountLock", $"{disabled}"),
                _ => Modification(
                    site.PersonDn(name),
                    "replace",
                    "pwdAccountLockedTime",
                    disabled ? ["000001010000Z"] : []
                ),
            }
        );

    private Site NewSite(params string[] people) => NewSite(null, people);

    private Site NewSite(Policy? policy, params string[] people)
    {
        var site = new Site(directory(), policy);
        site.Directory.Edit(
            string.Concat(people.Select((name, i) => site.Directory.Person(site.PersonDn(name), name, 5001 + i)))
        );
        site.Settings.Publish = null;
        site.Settings.Follow = new FollowSettings
        {
            Users = { Filter = "(cn=*)", IdAttribute = "uidNumber" },
            Groups = new FollowedGroups { Base = site.Teams },
            Poll = TimeSpan.FromMilliseconds(200),
        };
        return site;
    }
}
