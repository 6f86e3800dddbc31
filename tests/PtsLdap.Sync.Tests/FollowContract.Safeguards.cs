using Microsoft.EntityFrameworkCore;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

public abstract partial class FollowContract
{
    [Theory]
    [InlineData(Verdict.New, 5009, "former-user-5001")]
    [InlineData(Verdict.Same, 5001, "ana")]
    public async Task A_new_person_with_an_old_login_inherits_nothing_until_an_operator_says_so(
        Verdict verdict,
        int id,
        string members
    )
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Publish = new PublishSettings { Base = site.Base };
        await site.StartAsync();
        await site.Store.DoAsync("group secret; add secret ana");
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Edit(site.Directory.Person(site.PersonDn("ana"), "ana", 5009));
        await site.RunAsync();

        Assert.Contains(
            "sync resolve",
            Assert
                .Single(site.Status.Problems, problem => problem is { Kind: SyncProblemKind.Conflict, Name: "ana" })
                .Message
        );
        Assert.Equal([EntryId.AnyUser], site.Store.ViewFor(Caller.Superuser).CpsOf(new EntryId(5001)).Value);
        Assert.Null(new Caller.Local("ana").IdIn(site.Cell, new Policy()));
        Assert.Equal("", site.Members("secret"));

        Assert.False(
            (await site.Sync.Links.ResolveAsync(verdict, [new EntryId(5001)], Cells.Root, default)).Value.NeedsAttention
        );
        Assert.Equal(
            (id, members),
            (new Caller.Local("ana").IdIn(site.Cell, new Policy())?.Value, Members(site, "secret"))
        );
    }

    [Fact]
    public async Task The_rest_of_a_partly_mended_plan_stays_held_after_a_restart()
    {
        string[] names = [.. Enumerable.Range(0, 30).Select(number => $"rest{number}")];
        await using var site = NewSite(names);
        var dns = Array.ConvertAll(names, site.PersonDn);
        site.AddTeam("rest", dns);
        site.Settings.Safeguards.MaxMembers = 10;
        await site.StartAsync();
        site.Directory.Modify(site.TeamDn("rest"), "delete", "member", dns[1..]);
        await site.RunAsync();
        Assert.Equal(29, site.Status.Held?.Removals);

        site.Directory.Modify(site.TeamDn("rest"), "add", "member", dns[2..]);
        await site.RunAsync();
        await site.ReopenAsync();
        await site.StartAsync();

        Assert.Equal(1, site.Status.Held?.Removals);
        Assert.DoesNotContain("29", site.Status.Held?.Reason);
    }

    [Fact]
    public async Task Each_conflict_is_named_and_blocks_nobody_else()
    {
        await using var site = NewSite("ana", "adopted");
        foreach (var (name, id) in new[] { ("adopted", 5002), ("holder", 6001), ("gone", 6002), ("mismatch", 6003) })
        {
            await site.Store.ExecuteAsync(new CreateUser(EntryName.Parse(name), new EntryId(id)), Cells.Root);
        }

        await site.Store.DoAsync("delete gone; user ldap; group ldap:mine");
        (string Name, int? Id)[] people =
        [
            ("taken", 6001),
            ("used", 6002),
            ("mismatch", 7003),
            ("reserved", 32766),
            ("zero", 0),
            ("none", null),
            ("twin1", 7001),
            ("twin2", 7001),
            ("anonymous", 7004),
            ("at@sign", 7005),
            (new string('n', 64), 7006),
        ];
        site.Directory.Edit(
            string.Concat(
                people.Select((person, i) => site.Directory.Person(site.PersonDn($"p{i}"), person.Name, person.Id))
            )
        );
        Array.ForEach(["A B", "a-b", "mine", new string('g', 60), "fine"], cn => Team(site, cn, site.PersonDn("ana")));
        await site.StartAsync();

        string[] expected =
        [
            .. people.Select(person => person.Name),
            "ldap:a-b",
            "ldap:a-b",
            "ldap:mine",
            new string('g', 60),
        ];
        Assert.Equal(
            expected.Order(),
            site.Status.Problems.Where(problem => problem.Kind == SyncProblemKind.Conflict)
                .Select(problem => problem.Name)
                .Order()
        );
        Assert.Equal(
            ["adopted", "ana", "ldap:fine"],
            site.Cell.Entries.Where(entry => entry.Link is not null).Select(entry => $"{entry.Name}")
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_directory_cannot_make_or_touch_an_administrator_unless_the_settings_name_them(bool trusted)
    {
        await using var site = NewSite("root", "ana.admin", "boss", "eve");
        (site.Settings.Follow!.Users.IdAttribute, site.Settings.Follow.Trusted) = (
            null,
            trusted ? ["root", "ana.admin", "boss", "ldap:ops"] : []
        );
        await site.Store.DoAsync(
            "user root; add system:administrators root; user ana.admin; group inner; add system:administrators inner"
        );
        Team(site, "ops", site.PersonDn("boss"));
        await site.StartAsync();
        await site.Store.DoAsync("chown inner ldap:ops");
        site.Directory.Modify(TeamDn(site, "ops"), "add", "member", site.PersonDn("eve"));
        site.Directory.Modify(site.PersonDn("boss"), "replace", site.Directory.NameAttribute, "renamed");
        await site.RunAsync();

        Assert.All(["root", "ana.admin"], name => Assert.Equal(trusted, site.Cell.Get(name).Link is not null));
        Assert.Equal(trusted ? "eve renamed" : "boss", Members(site, "ldap:ops"));
        Assert.Equal("inner root", Members(site, "system:administrators"));
    }

    [Theory]
    [InlineData("(cn=typo)", 2)]
    [InlineData("(cn=ana)", 1)]
    public async Task A_filter_typed_wrong_removes_nobody(string filter, int held)
    {
        await using var site = NewSite("ana", "bo");
        Team(site, "staff", site.PersonDn("ana"), site.PersonDn("bo"));
        await site.StartAsync();
        var version = site.Store.Current.Version;
        await site.StopAsync();

        site.Settings.Follow!.Users.Filter = filter;
        Assert.Equal(held, (await site.StartAsync()).Held?.Removals);
        Assert.Equal(version, site.Store.Current.Version);
    }

    [Fact]
    public async Task Mass_departures_wait_for_approval_and_delay_nothing_else()
    {
        string[] people = ["ana", "bo", "p1", "p2", "p3", "p4"];
        await using var site = NewSite(people);
        Team(site, "staff", [.. people.Select(site.PersonDn)]);
        await site.StartAsync();
        await site.StopAsync();
        Array.ForEach(people[2..], name => site.Directory.Delete(site.PersonDn(name)).Ok());
        Assert.Equal(4, (await site.StartAsync()).Held?.Removals);

        site.Directory.Modify(TeamDn(site, "staff"), "delete", "member", site.PersonDn("bo"));
        await Wait.Until(() => Assert.Equal("ana p1 p2 p3 p4", Members(site, "ldap:staff")));
        await site.Sync.Control.ApproveAsync(null, Cells.Root, default);
        Assert.Equal("ana", Members(site, "ldap:staff"));
    }

    [Fact]
    public async Task An_approval_is_carried_out_even_if_the_directory_is_empty()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Groups = null;
        await site.StartAsync();
        await site.StopAsync();
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Delete(site.PersonDn("bo")).Ok();
        Assert.Equal(2, (await site.StartAsync()).Held?.Removals);

        await site.Sync.Control.ApproveAsync(null, Cells.Root, default);
        Assert.Equal((null, UserState.Departed), (site.Status.Held, UserStates.Of(site.Cell.Get("ana"))));
    }

    [Fact]
    public async Task An_outage_removes_nobody_and_a_plan_changes_nothing()
    {
        await using var site = NewSite("ana");
        Team(site, "staff", site.PersonDn("ana"));
        var plan = new SiteSync(site.Store, site.Settings, site.Log).Plan(ldif: false, default)[0];
        Assert.Equal(["+ user ana", "+ group ldap:staff", "+ group ldap:staff  member: ana"], plan.Lines);
        Assert.Equal(0, site.Store.Current.Version);

        await site.StartAsync();
        var version = site.Store.Current.Version;
        site.Directory.Kill();
        await Wait.Until(() => Assert.NotNull(site.Status.Error));
        site.Directory.Start();
        await Wait.Until(() => Assert.Null(site.Status.Error));
        Assert.Equal(version, site.Store.Current.Version);
    }
}
