using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Moving;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

/// <summary>Every user whom the directory knows can leave, and no login reaches an old id.</summary>
public abstract partial class FollowContract
{
    [Fact]
    public async Task An_administrator_who_is_only_matched_leaves_with_their_instance_and_returns_with_it()
    {
        await using var site = NewSite("ana", "ana.roe", "nfs", "bo");
        site.Settings.Follow!.Users.IdAttribute = null;
        site.Settings.Follow.Users.AllowDottedNames = true;
        await site.Store.DoAsync("user ana; user ana.admin; user nfs.files; add system:administrators ana");
        await site.StartAsync();
        Assert.Null(site.Cell.Get("ana").Link);

        Disable(site, "ana", true);
        Disable(site, "nfs", true);
        await site.RunAsync();
        Assert.Equal("ana.roe nfs.files", WithRights(site, "ana", "ana.admin", "ana.roe", "nfs", "nfs.files"));

        Disable(site, "ana", false);
        await site.RunAsync();
        Assert.Equal("ana ana.admin", WithRights(site, "ana", "ana.admin"));
        Assert.Equal("ana", Members(site, "system:administrators"));
    }

    [Theory]
    [InlineData(Verdict.Same, "ana ana.admin")]
    [InlineData(Verdict.New, "ana")]
    public async Task An_instance_passes_to_a_new_entry_only_if_that_is_the_same_person(
        Verdict verdict,
        string withRights
    )
    {
        await using var site = NewSite("ana", "bo");
        await site.StartAsync();
        await site.Store.DoAsync("user ana.admin");
        await site.RunAsync();
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Edit(site.Directory.Person(site.PersonDn("New Hire"), "ana", 6000));
        await site.RunAsync();
        Assert.Equal("", WithRights(site, "ana", "ana.admin"));

        await site.Sync.Links.ResolveAsync(verdict, [new EntryId(5001)], Cells.Root, default);

        Assert.Equal(withRights, WithRights(site, "ana", "ana.admin"));
    }

    [Theory]
    [InlineData(true, "")]
    [InlineData(false, "ana root")]
    public async Task The_setting_spares_only_those_who_have_merely_left_the_filter(bool suspends, string withRights)
    {
        await using var site = NewSite(new Policy { SuspendDeparted = suspends }, "ana", "bo", "cy", "root", "di");
        site.Settings.Follow!.Users.Filter = "(!(title=alumnus))";
        await site.Store.ExecuteAsync(new CreateUser(EntryName.Parse("root"), new EntryId(5004)), Cells.Root);
        await site.Store.DoAsync("add system:administrators root");
        await site.StartAsync();

        Array.ForEach(["ana", "bo", "root"], name =>
            site.Directory.Modify(site.PersonDn(name), "add", "title", "alumnus")
        );
        Disable(site, "bo", true);
        site.Directory.Delete(site.PersonDn("cy")).Ok();
        await site.RunAsync();

        Assert.Equal(withRights, WithRights(site, "ana", "bo", "cy", "root"));
    }

    [Fact]
    public async Task Disabled_people_are_never_held_however_many_they_are()
    {
        string[] people = ["p1", "p2", "p3", "p4", "p5", "p6"];
        await using var site = NewSite(people);
        site.Settings.Safeguards.MaxUsers = 0;
        await site.StartAsync();
        await site.StopAsync();

        Array.ForEach(people[..4], name => Disable(site, name, true));
        site.Directory.Delete(site.PersonDn("p5")).Ok();
        var status = await site.StartAsync();

        Assert.Equal(("p5 p6", 1), (WithRights(site, people), status.Held?.Removals));
    }

    [Fact]
    public async Task A_leaver_is_suspended_while_the_groups_cannot_be_read()
    {
        await using var site = NewSite("ana", "bo");
        await site.StartAsync();
        await site.StopAsync();

        site.Directory.Delete(site.Teams).Ok();
        Disable(site, "ana", true);
        site.Start();

        await Wait.Until(() => Assert.NotNull(site.Status.Error));
        Assert.Equal("bo", WithRights(site, "ana", "bo"));
    }

    [Fact]
    public async Task A_return_restores_a_group_that_the_directory_may_not_add_members_to()
    {
        await using var site = NewSite("ana", "bo");
        Team(site, "ops", site.PersonDn("ana"));
        await site.StartAsync();
        await site.Store.DoAsync("add system:administrators ldap:ops");

        Disable(site, "ana", true);
        await site.RunAsync();
        Assert.False(site.Store.ViewFor(new Caller.Local("ana")).IsAdministrator);

        Disable(site, "ana", false);
        await site.RunAsync();
        Assert.True(site.Store.ViewFor(new Caller.Local("ana")).IsAdministrator);
    }

    [Fact]
    public async Task An_entry_that_appears_later_gets_an_old_user_only_if_its_id_proves_it()
    {
        await using var site = NewSite("bo");
        await site.Store.DoAsync(
            "user same; user other; user root; user same.cron; user rcmd.web; add system:administrators root"
        );
        await site.StartAsync();
        var withoutEntry = site
            .Sync.Plan(ldif: false, default)[0]
            .PassedOver!.Where(one => one.Kind == PassedOverKind.NoEntry);
        Assert.Equal(["other", "root", "same", "same.cron"], withoutEntry.Select(one => one.Name));
        await site.ReopenAsync();

        site.Directory.Edit(site.Directory.Person(site.PersonDn("same"), "same", 1));
        site.Directory.Edit(site.Directory.Person(site.PersonDn("other"), "other"));
        site.Directory.Edit(site.Directory.Person(site.PersonDn("root"), "root", 3));
        await site.StartAsync();

        Assert.Equal("same", WithRights(site, "same", "same.cron", "other", "root"));
    }

    [Fact]
    public async Task A_different_id_is_another_person_on_the_first_run_too()
    {
        await using var site = NewSite("ana");
        await site.Store.DoAsync("user ana");

        await site.StartAsync();
        Assert.Contains("is contested", ConflictOf(site, "ana"));

        await site.Sync.Links.ResolveAsync(Verdict.Same, [new EntryId(1)], Cells.Root, default);
        Assert.Equal(1, IdReachedBy(site, "ana"));
    }

    [Fact]
    public async Task A_user_who_is_made_for_someone_outside_the_filter_is_that_person()
    {
        await using var site = NewSite("ana", "visitor");
        site.Settings.Follow!.Users.IdAttribute = null;
        site.Settings.Follow.Users.Filter = "(cn=ana)";
        await site.StartAsync();

        await site.Store.DoAsync("user visitor");
        await site.RunAsync();
        Assert.Equal("visitor", WithRights(site, "visitor"));

        site.Directory.Delete(site.PersonDn("visitor")).Ok();
        await site.RunAsync();
        Assert.Equal("", WithRights(site, "visitor"));

        await site.Sync.Links.ResolveAsync(Verdict.Unlink, [site.Cell.Get("visitor").Id], Cells.Root, default);
        Assert.Equal("visitor", WithRights(site, "visitor"));
    }

    [Fact]
    public async Task A_holder_of_the_login_outside_the_bases_contests_it()
    {
        await using var site = NewSite("ana", "bo");
        await site.Store.DoAsync("user old");
        await site.StartAsync();

        site.Directory.Edit(site.Directory.Person($"cn=Elsewhere,{site.Root}", "old"));

        await Wait.Until(() => Assert.Null(IdReachedBy(site, "old")));
    }

    [Theory]
    [InlineData("user ana; user gap; user bo; user jsmith", "ana")]
    [InlineData("user jsmith; user gap; user bo; user ana", "ana bo")]
    public async Task A_later_import_believes_no_name_unless_it_is_of_another_cell_and_the_person_was_known(
        string imported,
        string withRights
    )
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Users.IdAttribute = null;
        await site.StartAsync();
        await site.StopAsync();

        var order = new ImportOrder("test", Replace: true, Cells.Root, _ => { });
        new Importer(site.Database, TimeProvider.System).Import(Cell.Initial.After(imported), order);
        site.AddEntries("jsmith");
        await site.StartAsync();

        Assert.Equal(withRights, WithRights(site, "ana", "bo", "jsmith"));
    }

    private static string WithRights(Site site, params string[] logins) =>
        string.Join(' ', logins.Where(login => IdReachedBy(site, login) is not null));
}
