using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>What publishing does on every kind of directory, bound as an ordinary account.</summary>
public abstract partial class PublishContract(Func<TestDirectory> directory)
{
    [Fact]
    public async Task A_group_lives_its_whole_life_through_an_outage_and_keeps_its_entry()
    {
        await using var site = await NewSiteAsync();
        await site.StartAsync();
        await site.DoAsync("user 192.0.2.7; group ana:team");
        var uuid = site.Group("ana:team")![site.Directory.Uuid];
        Assert.Equal("", site.Members("ana:team"));
        Assert.Equal(
            ["PtsLdap: AFS id -206, creator system:administrators, flags S-M--"],
            site.Group("ana:team")!["description"]
        );

        await site.DoAsync("add ana:team bo; add ana:team 192.0.2.7; group outer; add outer ana:team");
        site.AssertConverged();

        site.Directory.Kill();
        await site.Store.DoAsync("chown ana:team bo; rename bo:team bo:crew; remove bo:crew 192.0.2.7; add bo:crew cy");
        await Wait.Until(() => Assert.True(site.Status is { Error: not null, LagChanges: 4, NeedsAttention: true }));
        site.Directory.Start();
        await Wait.Until(site.AssertConverged);
        Assert.Equal(uuid, site.Group("bo:crew")![site.Directory.Uuid]);

        await site.DoAsync("delete bo:crew");
        site.AssertConverged();
        Assert.Empty(site.Drift);
        Assert.Equal(new RunCounts(), await site.RunAsync());
    }

    [Fact]
    public async Task A_description_stands_beside_our_own_and_cannot_pass_for_it()
    {
        const string Own = "PtsLdap: AFS id -206, creator system:administrators, flags S-M--";
        await using var site = await NewSiteAsync("group ana:team; describe ana:team Die Grüne Gruppe");
        await site.StartAsync();
        Assert.Matches($"^{Own}.* Die Grüne Gruppe$", string.Join(' ', site.Group("ana:team")!["description"]));

        foreach (var text in (string[])[Own.ToUpperInvariant(), $"Ｐ{Own[1..]}", "ptsldap:-204", new('é', 500), ""])
        {
            await site.DoAsync($"describe ana:team {text}");
            Assert.Contains(text, string.Join(' ', site.Group("ana:team")!["description"]));
            Assert.Equal((new RunCounts(), false), (await site.RunAsync(), site.Status.NeedsAttention));
        }

        Assert.Equal([Own], site.Group("ana:team")!["description"]);
        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task Swapped_and_reused_names_come_out_right_after_a_restart()
    {
        await using var site = await NewSiteAsync(
            "group a; group b; group c; group outer; add a ana; add b bo; add c cy; add outer a; add outer c"
        );
        await site.StartAsync();
        var (a, b, c) = (Uuid("a"), Uuid("b"), Uuid("c"));

        await site.ReopenAsync();
        await site.Store.DoAsync("rename a x; rename b a; rename x b; delete c; group c; add c ana");
        await site.StartAsync();
        await Wait.Until(site.AssertConverged);
        Assert.Equal((b, a), (Uuid("a::207"), Uuid("b::206")));
        Assert.NotEqual(c, Uuid("c::210"));

        string Uuid(string cn) => site.Group(cn)![site.Directory.Uuid].Single();
    }

    [Fact]
    public async Task Any_legal_name_stays_text_and_causes_no_second_write()
    {
        await using var site = await NewSiteAsync();
        await site.StartAsync();
        foreach (
            var name in (string[])["a,b+c", "*)(uid=*", "back\\slash", "#hash", "x=y;\"z\"<>", "zoë日本語", "two_words"]
        )
        {
            await site.Store.DoAsync(
                $"user {name}; group {name}:{name}; add {name}:{name} {name}; add {name}:{name} ana"
            );
        }

        await site.DoAsync("group outer; add outer a,b+c:a,b+c; rename #hash:#hash #hash:ou=groups,x");

        Assert.True(site.Status.Problems.Count == 0, site.Log.ToString());
        site.AssertConverged();
        Assert.Equal(new RunCounts(), await site.RunAsync());
    }

    [Fact]
    public async Task An_owner_without_an_account_joins_and_leaves_with_no_full_run()
    {
        await using var site = await NewSiteAsync("user jo; group jo:team");
        await site.StartAsync();
        foreach (
            var step in (string[])
                ["add jo:team jo", "remove jo:team jo", "add jo:team jo", "chown jo:team ana", "remove ana:team jo"]
        )
        {
            await site.DoAsync(step);
            site.AssertConverged();
        }
    }

    [Fact]
    public async Task Names_that_a_directory_cannot_tell_apart_each_get_an_entry()
    {
        await using var site = await NewSiteAsync("group ana:é; add ana:é ana; group ana:x_y");
        await site.StartAsync();
        await site.DoAsync("group ana:É; add ana:É bo; group ana:x__y");
        Assert.Equal(("ana", "bo", ""), (site.Members("ana:é"), site.Members("ana:É::208"), site.Members("ana:x y")));
        Assert.Empty(site.Status.Problems);
    }

    [Fact]
    public async Task Groups_follow_a_person_who_appears_moves_and_leaves()
    {
        await using var site = await NewSiteAsync("user jo; group jo:team; add jo:team jo; add jo:team ana");
        site.Publish.Drift = DriftResponse.Report;
        await site.StartAsync();
        site.Directory.Edit(site.Directory.Person($"cn=Doe\\, Jo,{site.People}", "Jo"));
        await site.RunAsync();
        Assert.Equal("Doe, Jo ana", site.Members("jo:team"));
        Assert.Single(site.Directory.Search($"ou=members,{site.Base}"));
        Assert.Equal(new RunCounts(), await site.RunAsync());

        await site.ReopenAsync();
        site.Directory.Rename($"cn=Doe\\, Jo,{site.People}", "cn=Jo Roe");
        await site.StartAsync();
        Assert.Equal("Jo Roe ana", site.Members("jo:team"));

        site.Directory.Delete(site.PersonDn("Jo Roe")).Ok();
        await site.RunAsync();
        site.AssertConverged();
        Assert.Empty(site.Status.Problems);
    }

    [Theory]
    [InlineData(false, "ana inner", "ana")]
    [InlineData(true, "ana bo cy", "ana")]
    public async Task Tightening_a_groups_flags_withdraws_it_from_the_groups_that_hold_it(
        bool flatten,
        string before,
        string after
    )
    {
        await using var site = await NewSiteAsync(
            "group outer; group inner; group core; add outer ana; add outer inner; add inner bo; add inner core; add core cy; add core outer"
        );
        (
            site.Publish.Flatten,
            site.Publish.Drift,
            site.Settings.Safeguards.MaxMembers,
            site.Settings.Safeguards.MaxGroups
        ) = (flatten, DriftResponse.Report, 0, 0);
        await site.StartAsync();
        Assert.Equal(before, site.Members("outer"));

        await site.DoAsync("flags inner S-m--");
        Assert.Equal(("", flatten ? after : before), (site.Members("inner"), site.Members("outer")));

        await site.DoAsync("flags inner s-M--");
        Assert.Equal((null, after), (site.Members("inner"), site.Members("outer")));
    }

    [Fact]
    public async Task Filters_choose_the_groups_and_a_group_left_out_is_spelt_out()
    {
        await using var site = await NewSiteAsync(
            "group ana:team; group ana:tmp1; group staff; add ana:tmp1 bo; add ana:team ana:tmp1"
        );
        (site.Publish.Include, site.Publish.Exclude) = (["*:*"], ["system:*", "*:tmp?"]);
        await site.StartAsync();
        await site.DoAsync("add ana:tmp1 cy");
        Assert.Equal(2, site.Directory.Search($"ou=groups,{site.Base}").Count);
        Assert.Equal("bo cy", site.Members("ana:team"));
    }

    [Fact]
    public async Task Each_kind_gets_the_attributes_of_its_own()
    {
        await using var site = await NewSiteAsync(
            "user 192.0.2.7; group ana:a,b; group inner; add inner cy; add ana:a,b inner; add ana:a,b bo; add ana:a,b 192.0.2.7"
        );
        site.Publish.PosixGroups = site.Directory is not SambaAd;
        await site.StartAsync();
        if (site.Directory is SambaAd)
        {
            Assert.Equal(
                ("afs-ana_a_b-206", "ana"),
                (site.Group("ana:a,b")!["sAMAccountName"].Single(), Leaf(site.Group("ana:a,b")!["managedBy"].Single()))
            );
            return;
        }

        await site.DoAsync("add inner ana");
        Assert.Equal(
            ["ana", "bo", "cy"],
            site.Directory.Search(site.Base, "(&(objectClass=posixGroup)(gidNumber=2000206))")
                .Single()["memberUid"]
                .Order()
        );
    }

    [Fact]
    public async Task The_doctor_finds_nothing_amiss_and_leaves_nothing_behind()
    {
        await using var site = await NewSiteAsync();
        var before = site.Directory.Search(site.Root).Count;
        Assert.All(DirectoryCheckup.Run(site.Settings, default), finding =>
            Assert.True(finding.Passed, finding.Detail)
        );
        Assert.Equal(before, site.Directory.Search(site.Root).Count);

        site.Publish.Base = $"ou=afs,{site.Directory.Suffix}";
        Assert.Contains(
            "Let the account add",
            DirectoryCheckup.Run(site.Settings, default).Single(finding => !finding.Passed).Detail
        );
    }

    private async Task<Site> NewSiteAsync(string? script = null)
    {
        var site = new Site(directory());
        await site.AddPeopleAsync("ana", "bo", "cy");
        await (script is null ? Task.CompletedTask : site.Store.DoAsync(script));
        return site;
    }
}
