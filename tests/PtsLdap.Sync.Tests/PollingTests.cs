using System.Globalization;
using Microsoft.Extensions.Time.Testing;
using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Ldap.Syntax;
using PtsLdap.Sync.Ldap.Watching;

namespace PtsLdap.Sync.Tests;

/// <summary>What the polls do beyond finding changes, which the differential tests check.</summary>
public sealed class PollingTests
{
    [Fact]
    public async Task An_account_ends_at_its_time_even_while_the_directory_is_away()
    {
        await using var site = NewSite(new Slapd(globals: "moduleload ppolicy"), "ana", "bo");
        await site.StartAsync();
        var end = TimeProvider
            .System.GetUtcNow()
            .AddSeconds(8)
            .ToString("yyyyMMddHHmmss'Z'", CultureInfo.InvariantCulture);
        site.Directory.Modify(site.PersonDn("bo"), "add", "pwdEndTime", end);
        await site.RunAsync();

        site.Directory.Kill();

        await Wait.Until(() => Assert.Equal([EntryId.AnyUser], site.CpsOf("bo")));
        Assert.Contains(site.Cell.Get("ana").Id, site.CpsOf("ana"));
    }

    [Fact]
    public async Task A_site_that_only_publishes_notices_an_outage_though_nothing_changes()
    {
        await using var site = new Site(new Slapd());
        await site.StartAsync();

        site.Directory.Kill();

        await Wait.Until(() => Assert.NotNull(site.Status.Error));
    }

    [Fact]
    public async Task A_change_that_only_a_full_read_finds_is_applied_and_counted()
    {
        await using var site = NewSite(new Slapd(online: true), "ana", "bo");
        site.Settings.Follow!.Poll = TimeSpan.FromHours(1);
        await site.StartAsync();

        // The first poll reads recent entries again, and so does the one a second later.
        await site.RunAsync();
        site.Clock.Advance(TimeSpan.FromSeconds(5));
        await site.RunAsync();
        Assert.Empty(site.Status.Notes);

        // A rule of the server changes what a group shows, and no entry.
        var rule = $"{{0}}to attrs=member val=\"{site.PersonDn("bo")}\" by * none";
        site.Directory.Modify("olcDatabase={1}mdb,cn=config", "add", "olcAccess", rule);
        await site.RunAsync();

        Assert.Equal("ana", site.AfsMembers("ldap:staff"));
        Assert.Contains(
            $"a full read found: 1. The latest was in {site.TeamDn("staff")}",
            Assert.Single(site.Status.Notes)
        );
    }

    [Fact]
    public async Task Deletions_one_by_one_meet_the_same_limit_as_those_at_once()
    {
        string[] leavers = ["p1", "p2", "p3"];
        await using var site = NewSite(new Slapd(), ["ana", .. leavers]);
        site.Settings.Safeguards.MaxUsers = 1;
        await site.StartAsync();

        site.Directory.Delete(site.PersonDn("p1")).Ok();
        await Wait.Until(() => Assert.Equal("ana p2 p3", site.AfsMembers("ldap:staff")));
        site.Directory.Delete(site.PersonDn("p2")).Ok();

        await Wait.Until(() => Assert.Contains("it would remove 2 users", site.Status.Held?.Reason));
        Assert.Equal("ana p2 p3", site.AfsMembers("ldap:staff"));
    }

    [Fact]
    public async Task A_size_limit_that_stops_only_the_listing_is_a_fault_and_leavers_still_leave()
    {
        await using var site = NewSite(new Slapd(limited: true), "ana", "bo");
        await site.StartAsync();
        await site.StopAsync();
        site.Directory.Edit(
            string.Concat(Enumerable.Range(0, 500).Select(number => Unit($"ou=u{number},{site.Root}")))
        );
        site.Directory.Delete(site.PersonDn("bo")).Ok();

        site.Start();

        await Wait.Until(() => Assert.Contains("limit", site.Status.Error));
        Assert.Equal("ana", site.AfsMembers("ldap:staff"));
        Assert.Contains("limit", Assert.Single(site.Doctor(), finding => !finding.Passed).Detail);
    }

    [Fact]
    public void A_costly_search_rests_for_a_multiple_of_its_time_and_the_lag_counts_meanwhile()
    {
        var time = new FakeTimeProvider();
        var start = time.GetTimestamp();
        var check = new PacedCheck(time);
        var runsAtSeconds = new List<double>();
        var longestLag = 0.0;
        while (SecondsSince(start) < 40)
        {
            check.MarkDue(since: time.GetTimestamp(), restFactor: SecondsSince(start) < 30 ? 60 : 2);
            longestLag = Math.Max(longestLag, SecondsSince(check.DueSince.GetValueOrDefault()));
            check.RunIfDue(atOnce: false, () =>
            {
                runsAtSeconds.Add(SecondsSince(start));
                time.Advance(TimeSpan.FromSeconds(1));
            });
            time.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal([0, 13, 26, 30, 33, 36, 39], runsAtSeconds);
        Assert.Equal(11, longestLag);

        double SecondsSince(long timestamp) => Math.Round(time.GetElapsedTime(timestamp).TotalSeconds);
    }

    private static Site NewSite(Slapd directory, params string[] people)
    {
        var site = new Site(directory);
        site.Settings.Publish = null;
        site.Follow();
        site.AddEntries(people);
        site.AddTeam("staff", [.. people.Select(site.PersonDn)]);
        return site;
    }
}

[Collection(nameof(SambaAd))]
public sealed class DeletedObjectsTests
{
    [Fact]
    public async Task With_the_right_to_read_deleted_objects_a_deletion_is_found_without_a_listing()
    {
        await using var site = new Site(SambaAd.Get());
        site.Follow();
        site.AddEntries("ana", "bo");
        var bo = site.PersonDn("bo");
        SambaAd.ShowDeletedObjects();
        using var session = site.OpenSession();
        var reader = new MirrorReader(session, site.Settings, site.Settings.Follow!, TimeProvider.System);
        var uuid = session.Dialect.UuidOf(session.Read(Dn.Parse(bo), ["objectGUID"])!);
        var finder = new ChangeFinder(
            reader.Session,
            reader.Searches.Trees,
            reader.ReadPosition(),
            reader.Settings,
            TimeProvider.System
        );

        site.Directory.Delete(bo).Ok();
        var changed = finder.Find(session, reader.ReadPosition(), isLeaf: _ => true, atOnce: true);

        Assert.Contains("Deleted Objects", Assert.Single(changed, change => change.Entry.Uuid == uuid).Entry.Dn.Text);
    }
}
