using PtsLdap.Storage.Journaling;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>Several servers, with real replication between them.</summary>
public sealed class ReplicaTests
{
    [Theory]
    [InlineData("OpenLdap")]
    [InlineData("389")]
    public async Task A_replica_that_is_behind_brings_nobody_back_and_the_first_server_is_used_again(string kind)
    {
        using ReplicatedPair pair = kind == "389" ? new Ds389Pair() : new SlapdPair(bothTakeChanges: false);
        await using var site = await FollowingSiteAsync(pair);
        Assert.All(site.Doctor(), finding =>
            Assert.True(finding is { Passed: true, IsWarning: false }, finding.Detail)
        );

        pair.SetReplicating(false);
        site.Directory.Delete(site.PersonDn("bo")).Ok();
        site.AddEntries("cy");
        site.Directory.Modify(site.TeamDn("staff"), "add", "member", site.PersonDn("cy"));
        await site.RunAsync();
        Assert.Equal("ana cy", site.AfsMembers("ldap:staff"));

        // What was followed must be remembered across a restart.
        await site.ReopenAsync();
        pair.First.Kill();
        site.Start();
        await Wait.Until(() => Assert.Contains($"{pair.Second.Url} is behind", site.Status.Error));
        Assert.Equal("ana cy", site.AfsMembers("ldap:staff"));
        Assert.Contains(site.Doctor(), finding => finding is { Check: "directory followed changes", Passed: false });

        pair.First.Start();
        pair.SetReplicating(true);
        await ArrivesAsync(pair, site.PersonDn("cy"));
        pair.First.Kill();
        await Wait.Until(() => Assert.Equal((pair.Second.Url, null), (site.Status.Server, site.Status.Error)));
        Assert.Contains(site.Status.Notes, note =>
            note.Contains($"in place of {pair.First.Url}", StringComparison.Ordinal)
        );

        pair.First.Start();
        await Wait.Until(() => Assert.Equal(pair.First.Url, site.Status.Server));
        Assert.Equal("ana cy", site.AfsMembers("ldap:staff"));
    }

    [Fact]
    public async Task A_server_that_has_diverged_takes_rights_away_and_grants_none_until_it_is_accepted()
    {
        using var pair = new SlapdPair(bothTakeChanges: true);
        await using var site = await FollowingSiteAsync(pair);
        pair.SetReplicating(false);
        site.Directory.Modify(site.TeamDn("staff"), "delete", "member", site.PersonDn("bo"));
        await Wait.Until(() => Assert.Equal("ana", site.AfsMembers("ldap:staff")));

        pair.Second.Modify(site.TeamDn("staff"), "delete", "member", site.PersonDn("ana"));
        pair.First.Kill();
        await Wait.Until(() =>
            Assert.Contains("only takes rights away", site.Status.Problems.SingleOrDefault()?.Message)
        );
        Assert.Equal("", site.AfsMembers("ldap:staff"));

        // The first server now lacks the removal of ana in its turn.
        pair.Second.Kill();
        pair.First.Start();
        await Wait.Until(() => Assert.Contains($"{pair.First.Url} lacks changes", string.Concat(site.Status.Problems)));
        Assert.Equal("", site.AfsMembers("ldap:staff"));

        var accepted = await site.Sync.Links.AcceptServerAsync(Cells.Root, default);
        Assert.False(accepted.Value.NeedsAttention);
        Assert.Equal("ana", site.AfsMembers("ldap:staff"));
        Assert.Contains(site.Store.AllRows(), row => row.Event == JournalEvent.DirectoryServerAccepted);
    }

    [Fact]
    public async Task A_second_server_that_cannot_be_compared_grants_nothing_and_the_doctor_says_so()
    {
        using var second = new Slapd();
        await using var site = new Site(new Slapd());
        site.Settings.Publish = null;
        site.Settings.Url = [site.Directory.Url, second.Url];
        site.Follow();
        site.AddEntries("ana");
        site.AddTeam("staff");
        second.Edit(Unit(site.Root) + Unit(site.People) + Unit(site.Teams) + second.Person(site.PersonDn("bo"), "bo"));
        await site.StartAsync();
        Assert.Contains("no contextCSN", site.Doctor().Single(finding => finding.IsWarning).Detail);

        site.Directory.Kill();
        await Wait.Until(() => Assert.Contains("may be behind", string.Concat(site.Status.Problems)));
        Assert.Null(site.Cell.Find(EntryName.Parse("bo")));
    }

    [Fact]
    public async Task A_change_that_reaches_the_replica_late_is_still_polled()
    {
        using var pair = new SlapdPair(bothTakeChanges: false);
        await using var site = await FollowingSiteAsync(pair, urls: [pair.Second.Url]);
        pair.SetReplicating(false);
        site.Directory.Modify(site.TeamDn("staff"), "delete", "member", site.PersonDn("bo"));

        // A poll looks back some seconds by itself. The change must be older than that when it arrives.
        site.Clock.Advance(TimeSpan.FromSeconds(30));
        await Wait.Until(() => Assert.True(site.Status.LagSeconds < 10));
        pair.SetReplicating(true);
        await Wait.Until(() => Assert.Equal("ana", site.AfsMembers("ldap:staff")));
        Assert.Single(site.Status.Runs, run => run.Full);
    }

    [Theory]
    [InlineData(false, "is read-only")]
    [InlineData(true, "with a referral")]
    public async Task Publishing_passes_over_a_server_that_takes_no_changes(bool refers, string says)
    {
        using var pair = new SlapdPair(bothTakeChanges: false, refers);
        await using var site = new Site(pair.First) { CleansUp = false };
        await site.AddPeopleAsync("ana");
        await ArrivesAsync(pair, site.PersonDn("ana"));
        await site.Store.DoAsync("group team; add team ana");
        site.Settings.Url = [pair.Second.Url, pair.First.Url];
        Assert.Contains(says, site.Doctor().Single(finding => !finding.Passed || finding.IsWarning).Detail);
        Assert.Equal(pair.First.Url, (await site.StartAsync()).Server);
        Assert.Equal("ana", site.Members("team"));

        await site.StopAsync();
        await site.Store.DoAsync("remove team ana");
        site.Settings.Url = [pair.Second.Url];
        Assert.Contains(
            "No server that answers takes changes",
            site.Doctor().Single(finding => !finding.Passed).Detail
        );
        site.Start();
        await Wait.Until(() => Assert.Contains(says, site.Status.Error));
    }

    [Fact]
    public async Task What_a_replica_has_yet_to_receive_is_written_again_and_is_not_drift()
    {
        using var pair = new SlapdPair(bothTakeChanges: true);
        await using var site = new Site(pair.First) { CleansUp = false };
        site.Settings.Url = [pair.First.Url, pair.Second.Url];
        site.Publish.Drift = DriftResponse.Report;
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group team; add team ana; add team bo");
        await site.StartAsync();
        await ArrivesAsync(pair, site.GroupDn("team"));

        pair.SetReplicating(false);
        await site.DoAsync("remove team bo");
        Assert.Contains("is behind", site.Doctor().Single(finding => finding.IsWarning).Detail);
        pair.First.Kill();
        await site.RunAsync();
        Assert.Equal([site.PersonDn("ana")], pair.Second.Search(site.GroupDn("team")).Single()["member"]);
        Assert.Empty(site.Drift);
    }

    private static Task ArrivesAsync(ReplicatedPair pair, string dn) =>
        Wait.Until(() => Assert.Contains($"dn: {dn}", pair.Second.TrySearch(dn).Output), TimeSpan.FromMinutes(1));

    private static async Task<Site> FollowingSiteAsync(ReplicatedPair pair, string[]? urls = null)
    {
        var site = new Site(pair.First) { CleansUp = false };
        site.Settings.Publish = null;
        site.Settings.Url = urls ?? [pair.First.Url, pair.Second.Url];
        site.Follow();
        site.AddEntries("ana", "bo");
        site.AddTeam("staff", site.PersonDn("ana"), site.PersonDn("bo"));
        await ArrivesAsync(pair, site.TeamDn("staff"));
        await site.StartAsync();
        return site;
    }
}
