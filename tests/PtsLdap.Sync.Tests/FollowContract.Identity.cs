using Microsoft.EntityFrameworkCore;
using PtsLdap.Features.Moving;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public abstract partial class FollowContract
{
    [Fact]
    public async Task A_login_that_changes_hands_is_contested_while_the_departure_is_held()
    {
        string[] people = ["ana", "bo", "p1", "p2", "p3", "p4"];
        await using var site = NewSite(people);
        await site.StartAsync();
        await site.StopAsync();
        Array.ForEach(people[2..], name => site.Directory.Delete(site.PersonDn(name)).Ok());
        await site.StartAsync();

        site.Directory.Edit(site.Directory.Person(site.PersonDn("New Hire"), "p1", 6000));
        await Wait.Until(() => Assert.Contains("is contested", ConflictOf(site, "p1")));
        Assert.Equal(4, site.Status.Held?.Removals);
        Assert.Null(IdReachedBy(site, "p1"));
        Assert.Equal(5004, IdReachedBy(site, "p2"));
    }

    [Fact]
    public async Task A_holder_of_the_login_whom_the_filter_leaves_out_contests_it_too()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Users.Filter = "(!(cn=Guest))";
        await site.StartAsync();
        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Edit(site.Directory.Person(site.PersonDn("Guest"), "ana", 6000));
        await Wait.Until(() => Assert.Null(IdReachedBy(site, "ana")));
    }

    [Fact]
    public async Task A_migrated_user_who_is_disabled_already_is_linked_and_no_new_hire_adopts_the_id()
    {
        await using var site = NewSite("ana", "bo");
        site.Settings.Follow!.Users.IdAttribute = null;
        await site.Store.DoAsync("user ana");
        Disable(site, "ana", true);
        await site.StartAsync();
        Assert.Equal(UserState.Departed, UserStates.Of(site.Cell.Get("ana")));

        site.Directory.Delete(site.PersonDn("ana")).Ok();
        site.Directory.Edit(site.Directory.Person(site.PersonDn("New Hire"), "ana"));
        await site.RunAsync();
        Assert.Null(IdReachedBy(site, "ana"));
    }

    [Fact]
    public async Task A_directory_that_was_loaded_again_is_recognised_and_linked_again_in_one_step()
    {
        string[] people = ["p1", "p2", "p3", "p4", "p5"];
        await using var site = NewSite(people);
        Team(site, "staff", site.PersonDn("p1"));
        await site.StartAsync();
        var staff = site.Cell.Get("ldap:staff").Id;
        await site.StopAsync();

        // In the new directory, p5 is another person, with another uidNumber.
        site.Directory.Delete(TeamDn(site, "staff")).Ok();
        foreach (var (index, name) in people.Index())
        {
            site.Directory.Delete(site.PersonDn(name)).Ok();
            site.Directory.Edit(site.Directory.Person(site.PersonDn(name), name, name == "p5" ? 6000 : 5001 + index));
        }

        Team(site, "staff", site.PersonDn("p1"));
        await site.StartAsync();
        Assert.Contains("4 users and 1 group have a new UUID", ConflictOf(site, "the directory"));
        Assert.Contains(site.Sync.Plan(ldif: false, default)[0].Notes, note =>
            note.StartsWith("Approving the held plan locks out 4 users", StringComparison.Ordinal)
        );

        Assert.Null((await site.Sync.Links.RelinkAsync(Cells.Root, default)).Refusal);
        Assert.Equal([5001, 5002, 5003, 5004, null], people.Select(name => IdReachedBy(site, name)));
        Assert.Equal((staff, "p1"), (site.Cell.Get("ldap:staff").Id, Members(site, "ldap:staff")));
        Assert.NotNull((await site.Sync.Links.RelinkAsync(Cells.Root, default)).Refusal);
    }

    [Fact]
    public async Task An_unlinked_entry_stays_so_until_an_administrator_links_it()
    {
        await using var site = NewSite("ana");
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();
        EntryId[] ids = [site.Cell.Get("ana").Id, site.Cell.Get("ldap:staff").Id];

        await site.Sync.Links.ResolveAsync(Verdict.Unlink, ids, Cells.Root, default);
        await site.ReopenAsync();
        await site.StartAsync();
        Assert.All(ids, id => Assert.Null(site.Cell.Find(id)!.Link));
        Assert.False(site.Status.NeedsAttention);
        Assert.Contains("ana, ldap:staff", site.Status.Notes[0]);

        await site.Sync.Links.ResolveAsync(Verdict.Link, ids, Cells.Root, default);
        Assert.All(ids, id => Assert.NotNull(site.Cell.Find(id)!.Link));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_machine_does_not_take_the_id_of_the_next_hire(bool isMigrated)
    {
        await using var site = NewSite("ana");
        if (isMigrated)
        {
            await site.Store.ExecuteAsync(new CreateUser(EntryName.Parse("ana"), new EntryId(5001)), Cells.Root);
        }

        await site.StartAsync();
        await site.Store.DoAsync("user 192.0.2.7");
        site.Directory.Edit(site.Directory.Person(site.PersonDn("bo"), "bo", 5002));
        await site.RunAsync();
        Assert.Equal(5002, IdReachedBy(site, "bo"));
    }

    [Fact]
    public async Task A_login_that_ACLs_cannot_carry_is_a_conflict_and_the_old_name_is_not_inherited()
    {
        await using var site = NewSite("ana", "bo");
        await site.StartAsync();
        site.Directory.Modify(site.PersonDn("bo"), "replace", site.Directory.NameAttribute, "bo roe");
        site.Directory.Modify(site.PersonDn("ana"), "replace", site.Directory.NameAttribute, "anna");
        await site.RunAsync();
        Assert.Contains("white space", ConflictOf(site, "bo"));
        Assert.Equal((5001, 5002), (IdReachedBy(site, "anna"), IdReachedBy(site, "bo")));

        site.Directory.Edit(site.Directory.Person(site.PersonDn("New Hire"), "bo", 6000));
        await site.RunAsync();
        Assert.Null(IdReachedBy(site, "bo"));
    }

    [Fact]
    public async Task Trust_stays_with_the_entry_that_had_the_name()
    {
        await using var site = NewSite("boss", "eve");
        site.Settings.Follow!.Trusted = ["ldap:ops"];
        Team(site, "ops", site.PersonDn("boss"));
        Team(site, "inner");
        await site.StartAsync();
        await site.Store.DoAsync("add system:administrators ldap:ops; add system:administrators ldap:inner");
        var inner = site.Cell.Get("ldap:inner").Id;

        site.Directory.Rename(TeamDn(site, "ops"), "cn=former");
        site.Directory.Rename(TeamDn(site, "inner"), "cn=ops");
        site.Directory.Modify(TeamDn(site, "ops"), "add", "member", site.PersonDn("eve"));
        await site.RunAsync();
        await site.RunAsync();
        Assert.Empty(site.Cell.MembersOf(inner));

        site.Directory.Modify(TeamDn(site, "former"), "add", "member", site.PersonDn("eve"));
        await site.RunAsync();
        Assert.Equal("boss eve", Members(site, "ldap:former"));
    }

    [Fact]
    public async Task The_status_says_what_departed_users_still_hold_and_names_administrators_first()
    {
        await using var site = NewSite("ana", "bo", "cy");
        await site.StartAsync();
        await site.Store.DoAsync("group team; add team ana; add system:administrators bo");
        Disable(site, "ana", true);
        Disable(site, "bo", true);
        await site.RunAsync();

        var departed = site.Status.Problems.Where(problem => problem.Kind == SyncProblemKind.Departed).ToList();
        Assert.Equal(["bo", "ana"], departed.Select(problem => problem.Name));
        Assert.Contains("Is an administrator, or can make one. Has no rights", departed[0].Message);
        Assert.Contains("Has no rights, but keeps the id 5001, and is in team.", departed[1].Message);
    }

    [Theory]
    [InlineData("a restore")]
    [InlineData("the final import after a rehearsal")]
    public async Task The_same_directory_entries_get_their_own_ids_back_after(string replacement)
    {
        await using var site = NewSite("ana");
        Team(site, "staff", site.PersonDn("ana"));
        await site.StartAsync();
        using var backup = new MemoryStream();
        Backup.Write(site.Database, backup);
        site.Directory.Edit(site.Directory.Person(site.PersonDn("cy"), "cy", 5003));
        Team(site, "payroll", site.PersonDn("cy"));
        await site.RunAsync();
        var payroll = site.Cell.Get("ldap:payroll").Id;
        await site.StopAsync();

        Team(site, "guests", site.PersonDn("ana"));
        var importer = new Importer(site.Database, TimeProvider.System);
        var order = new ImportOrder("test", Replace: true, Cells.Root, _ => { });
        if (replacement == "a restore")
        {
            importer.Restore(new BackupReader(new MemoryStream(backup.ToArray())), order);
        }
        else
        {
            importer.Import(Cell.Initial, order);
        }

        await site.StartAsync();
        Assert.Equal((5003, payroll), (IdReachedBy(site, "cy"), site.Cell.Get("ldap:payroll").Id));
        Assert.False(site.Status.NeedsAttention);
    }

    /// <summary>The id whose rights a ticket for the login gets on a file server, or null if it gets none.</summary>
    private static int? IdReachedBy(Site site, string login)
    {
        var fileServer = site.Store.ViewFor(Caller.FileServer);
        return fileServer.IdOf(EntryName.Parse(login), new LocalRealms("example.com", [], []))?.Value;
    }

    private static string ConflictOf(Site site, string name) =>
        Assert
            .Single(site.Status.Problems, problem => problem.Kind == SyncProblemKind.Conflict && problem.Name == name)
            .Message;
}
