using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

public abstract partial class PublishContract
{
    [Fact]
    public async Task Edits_in_the_directory_are_audited_and_undone()
    {
        await using var site = await NewSiteAsync("group a; group b; group c; add a ana; add a bo; add b cy");
        await site.StartAsync();
        site.Directory.Modify(site.GroupDn("a"), "replace", "member", site.PersonDn("bo"), site.PersonDn("cy"));
        site.Directory.Rename(site.GroupDn("b"), "cn=moved");
        site.Directory.Delete(site.GroupDn("c")).Ok();

        await site.RunAsync();
        site.AssertConverged();
        Assert.Equal(["a", "b", "c"], site.Drift.Select(row => row.Entry?.Name).Order());
        Assert.Contains("cy", site.Drift.Single(row => row.Entry?.Name == "a").ToJson());
    }

    [Fact]
    public async Task Edits_can_be_only_reported_while_changes_through_pts_go_on()
    {
        await using var site = await NewSiteAsync("group a; add a ana");
        site.Publish.Drift = DriftResponse.Report;
        await site.StartAsync();
        site.Directory.Modify(site.GroupDn("a"), "add", "member", site.PersonDn("cy"));
        await site.RunAsync();
        await site.DoAsync("add a bo; remove a ana");
        await site.RunAsync();

        Assert.Equal("bo cy", site.Members("a"));
        Assert.Equal(SyncProblemKind.Drift, Assert.Single(site.Status.Problems).Kind);
        Assert.Single(site.Drift);
    }

    [Fact]
    public async Task An_entry_that_we_did_not_make_is_a_conflict_and_is_neither_touched_nor_named()
    {
        await using var site = await NewSiteAsync("group outer");
        await site.StartAsync();
        site.Directory.Edit(
            site.Directory.Group(site.GroupDn("theirs"), site.PersonDn("cy"))
                + site.Directory.Group(site.GroupDn("other"))
        );
        await site.DoAsync("group theirs; add theirs ana; add outer theirs; add outer bo");
        await site.RunAsync();
        Assert.Equal(("cy", "bo", ""), (site.Members("theirs"), site.Members("outer"), site.Members("other")));
        Assert.True(site.Status.Problems is [{ Kind: SyncProblemKind.Conflict, Name: "theirs" }]);

        site.Directory.Delete(site.GroupDn("theirs")).Ok();
        site.Directory.Delete(site.GroupDn("other")).Ok();
        await site.RunAsync();
        site.AssertConverged();
        Assert.False(site.Status.NeedsAttention);
        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task An_empty_store_wipes_nothing_until_someone_approves()
    {
        await using var site = await NewSiteAsync("group first; group a; group b; add a ana");
        await site.StartAsync();
        await site.ReopenAsync(empty: true);
        await site.Store.ExecuteAsync(new SetMaxIds(Group: -300), Cells.Root);
        Assert.Equal(3, (await site.StartAsync()).Held?.Removals);

        // The hold delays nothing else, and does not lapse as it becomes a smaller share.
        await site.DoAsync(string.Join("; ", Enumerable.Range(0, 12).Select(n => $"group new{n}")));
        await site.DoAsync("delete new0");
        await site.ReopenAsync();
        await site.StartAsync();
        Assert.Equal(("ana", null, ""), (site.Members("a"), site.Members("new0"), site.Members("new1")));

        Assert.False(
            (await site.Sync.Control.ApproveAsync(site.Status.Held!.Id, Cells.Root, default)).Value.NeedsAttention
        );
        site.AssertConverged();
    }

    [Fact]
    public async Task Removals_asked_for_through_pts_are_never_held_even_across_a_restart()
    {
        await using var site = await NewSiteAsync("group a; group b; add a ana; add a bo; add b cy");
        (site.Settings.Safeguards.MaxGroups, site.Settings.Safeguards.MaxMembers) = (0, 0);
        await site.StartAsync();
        await site.ReopenAsync();
        await site.Store.DoAsync("remove a ana; delete bo; delete b");
        Assert.Null((await site.StartAsync()).Held);
        site.AssertConverged();
    }

    [Fact]
    public async Task People_who_vanish_in_numbers_keep_their_places_until_the_filter_is_mended()
    {
        await using var site = await NewSiteAsync("group a; add a ana; add a bo; add a cy");
        site.Settings.Safeguards.MaxMembers = 1;
        await site.StartAsync();
        await site.StopAsync();
        site.Settings.PeopleFilter = "(cn=typo)";
        Assert.Equal(3, (await site.StartAsync()).Held?.Removals);
        site.AssertConverged();

        await site.StopAsync();
        site.Settings.PeopleFilter = null;
        Assert.False((await site.StartAsync()).NeedsAttention);
    }

    [Fact]
    public async Task An_entry_that_the_directory_refuses_is_set_aside_and_the_others_go_on()
    {
        await using var site = await NewSiteAsync("group a; add a ana");
        await site.StartAsync();
        var child =
            site.Directory is SambaAd
                ? $"dn: cn=child,{site.GroupDn("a")}\nobjectClass: classStore\n\n"
                : site.Directory.Group($"cn=child,{site.GroupDn("a")}");
        site.Directory.Edit(child);
        await site.DoAsync("delete a; group b; add b bo");
        Assert.Equal(("", "bo"), (site.Members("a"), site.Members("b")));
        Assert.Contains(
            "NotAllowedOnNonLeaf",
            Assert.Single(site.Status.Problems, problem => problem.Kind == SyncProblemKind.SetAside).Message
        );

        site.Directory.Delete($"cn=child,{site.GroupDn("a")}").Ok();
        await site.RunAsync();
        site.AssertConverged();
        Assert.False(site.Status.NeedsAttention);
    }

    [Fact]
    public async Task A_plan_changes_nothing_and_its_LDIF_does_what_a_run_would()
    {
        await using var site = await NewSiteAsync(
            "user 192.0.2.7; group ana:zoë; group outer; add outer ana:zoë; add ana:zoë 192.0.2.7; add ana:zoë outer"
        );
        var idle = new SiteSync(site.Store, site.Settings, site.Log);
        Assert.Contains($"+ {site.GroupDn("outer")}", idle.Plan(ldif: false, default)[0].Lines);
        Assert.Empty(site.Directory.Search(site.Base));

        site.Directory.Edit(string.Join('\n', idle.Plan(ldif: true, default)[0].Lines));
        site.AssertConverged();
        Assert.Equal(new RunCounts(), (await site.StartAsync()).Runs[0].Counts);
    }

    [Fact]
    public async Task Random_commands_edits_and_faults_always_end_in_step()
    {
        await using var site = await NewSiteAsync();
        var (random, commands) = (new Random(7), new RandomCommands(7, "a", "b,c", "é+", "d"));
        (site.Settings.Timeout, site.Settings.Safeguards) = (
            TimeSpan.FromSeconds(2),
            new SafeguardSettings { MaxShare = 1 }
        );
        await site.StartAsync();
        for (var round = 0; round < 8; round++)
        {
            await CommandsAsync(40);
            var groups = site
                .Directory.Search($"ou=groups,{site.Base}")
                .Skip(1)
                .Where(entry => entry["cn"].Length > 0)
                .Select(entry => entry.Dn)
                .Order(StringComparer.Ordinal)
                .ToList();
            for (var edit = 0; edit < 4; edit++)
            {
                site.Directory.TryEdit(RandomEdit(groups[random.Next(groups.Count)], $"{round}-{edit}"));
            }

            await (
                round % 4 == 0 ? CommandsAsync(20)
                : round % 4 == 1 ? KilledAsync()
                : round % 4 == 2 ? FrozenAsync()
                : RestartedAsync()
            );
            await Wait.Until(() =>
            {
                Assert.Null(site.Sync.ReconcileAsync(default).Result.Directions[0].Error);
                site.AssertConverged();
            });
            Assert.False(site.Status.NeedsAttention);
        }

        async Task CommandsAsync(int count)
        {
            for (var i = 0; i < count && commands.Next(site.Cell) is var (command, caller); i++)
            {
                await site.Store.ExecuteAsync(command, new Origin(caller, ChangeSource.Rx));
            }
        }

        async Task KilledAsync()
        {
            await CommandsAsync(10);
            site.Directory.Kill();
            await CommandsAsync(20);
            site.Directory.Start();
        }

        async Task FrozenAsync()
        {
            site.Directory.Signal("STOP");
            await CommandsAsync(20);
            _ = site.Sync.ReconcileAsync(default);
            await Wait.Until(() => Assert.Contains("timed out", site.Status.Error));
            site.Directory.Signal("CONT");
        }

        async Task RestartedAsync()
        {
            await CommandsAsync(10);
            await site.ReopenAsync();
            await CommandsAsync(20);
            site.Start();
        }

        string RandomEdit(string dn, string tag) =>
            random.Next(6) switch
            {
                0 => Modification(dn, "add", "member", site.PersonDn("ana")),
                1 => Modification(dn, "replace", "member", site.PersonDn("bo")),
                2 => Modification(dn, "replace", site.Directory.OwnerAttribute, site.PersonDn("cy")),
                3 => Modification(dn, "replace", "description", "edited"),
                4 => $"{Line("dn", dn)}changetype: modrdn\nnewrdn: cn=moved{tag}\ndeleteoldrdn: 1\n\n",
                _ => $"{Line("dn", dn)}changetype: delete\n\n",
            };
    }
}
