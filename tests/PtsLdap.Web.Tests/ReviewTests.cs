using System.Net;
using System.Text.Json;
using PtsLdap.Features.Reviews;

namespace PtsLdap.Web.Tests;

public sealed class ReviewTests
{
    private static readonly DirectoryLink Departed = new("u", "uid=zed")
    {
        Departed = DateTime.UnixEpoch,
        DepartureCause = DepartureCause.Gone,
    };

    [Fact]
    public async Task An_owner_sees_leavers_first_and_cannot_confirm_a_list_that_has_changed()
    {
        await using var server = await StartAsync();
        var shown = JsonElement.Parse(server.Run("reviews show ana:team --json", "ana").Ok());
        await server.Store.DoAsync("add ana:team aud");

        var outdated = server.Run($"reviews confirm ana:team {shown.GetProperty("version")} --remove zed", "ana");
        var version = server.Run("reviews show ana:team", "ana").Lines[^1].Split(' ')[1];
        var byMember = server.Run($"reviews confirm ana:team {version}", "bo");
        var byAuditor = server.Run($"reviews confirm ana:team {version}", "aud");
        var confirmed = server.Run($"reviews confirm ana:team {version} --remove zed --remove aud", "ana");

        Assert.Equal(
            ["zed True system:administrators", "bo False system:administrators"],
            shown
                .GetProperty("members")
                .EnumerateArray()
                .Select(member =>
                    $"{member.GetProperty("member").GetProperty("name")} {member.GetProperty("hasLeft")} {member.GetProperty("addedBy").GetProperty("name")}"
                )
        );
        Assert.Contains("have changed since you saw this list", outdated.Error);
        Assert.All([byMember, byAuditor], ran => Assert.Contains("Only those who may list and remove", ran.Error));
        Assert.Equal("Confirmed 1 member, and removed 2.\n", confirmed.Ok());
        var row = server.Store.AllRows()[^1];
        Assert.Equal(
            $"ReviewConfirmed ana {version}",
            $"{row.Event} {row.Actor.Name} {row.After?.GetProperty("shownVersion")}"
        );
    }

    [Fact]
    public async Task An_overdue_review_is_reported_and_removes_nobody_and_a_rename_gains_no_time()
    {
        var clock = new ShiftedClock();
        await using var server = await StartAsync(clock);
        await server.Store.DoAsync("group ana:*; group bo:other");
        Assert.Equal(1, server.Run("reviews schedule ana:* --every 10d", "ana").Exit);
        server.Run("reviews schedule ana:* --every 10d").Ok();
        server.Run("reviews schedule bo:other --every 20").Ok();
        Assert.Equal("ana:team Open, ana:* Open", StatesFor("ana"));
        server.Run($"reviews confirm ana:* {server.Run("reviews show ana:*").Lines[^1].Split(' ')[1]}", "ana").Ok();
        Assert.Equal("ana:team Open, ana:* Confirmed", StatesFor("ana"));

        clock.Advance(TimeSpan.FromDays(6));
        await server.Store.DoAsync("chown ana:team bo; chown bo:team ana; chown bo:other ana");
        Assert.Equal("ana:team Open, ana:* Open, ana:other Open", StatesFor("aud"));
        clock.Advance(TimeSpan.FromDays(5));

        using var stopping = new CancellationTokenSource();
        var worker = server.Store.Create<ReviewWorker>();
        var working = worker.RunAsync(stopping.Token);
        await Wait.Until(() =>
            Assert.StartsWith("The review is overdue for 3 groups", worker.Findings().Single().Detail)
        );
        await stopping.CancelAsync();
        await working;
        Assert.Contains("check of reviews", server.Api("GET /health", user: "aud").Body);
        Assert.Equal(2, server.Run("reviews list").Exit);
        Assert.Equal(2, server.Store.CellNow.MembersOf(server.Store.CellNow.Get("ana:team").Id).Count);
        server.Run("reviews unschedule ana:*").Ok();
        Assert.Equal("ana:other Open", StatesFor("ana"));
        Assert.Equal("", StatesFor("bo"));

        string StatesFor(string user) =>
            string.Join(
                ", ",
                JsonElement
                    .Parse(server.Run("reviews list --json", user).Output)
                    .EnumerateArray()
                    .Select(review =>
                        $"{review.GetProperty("group").GetProperty("name")} {review.GetProperty("state")}"
                    )
            );
    }

    [Fact]
    public async Task A_long_list_is_confirmed_only_after_its_last_part_with_the_ticks_of_all_parts()
    {
        await using var server = await StartAsync();
        await server.Store.FillAsync("ana:team", 600);
        var console = ConsoleClient.Of(server, "ana");
        var cell = server.Store.CellNow;
        var path = $"/groups/{cell.Get("ana:team").Id}/review";

        var first = console.Get(path);
        var shown = $"shown={ConsoleClient.FieldIn(first, "shown")}";
        var last = console.Post(path, $"{shown}&next=500&remove={cell.Get("zed").Id}");
        var notice = console.NoticeAfter(
            path,
            $"{shown}&remove={ConsoleClient.FieldIn(last, "remove")}&remove={cell.Get("u99").Id}"
        );

        Assert.DoesNotContain("Confirm all but", first.Body);
        Assert.Contains("Confirm all but", last.Body);
        Assert.Equal("good: Confirmed 600 members, and removed 2.", notice);
        Assert.Equal(HttpStatusCode.PreconditionFailed, console.Post(path, $"{shown}&next=500").Status);
    }

    [Fact]
    public async Task The_report_tells_an_auditor_of_every_group_and_of_what_needs_a_look()
    {
        await using var server = await StartAsync();
        await server.Store.DoAsync(
            "group zed:=old; flags zed:=old s----; add zed:=old ana:team; group keys bo; add system:administrators keys"
        );
        server.Run("pts adduser ana zed:=old -until 2099-01-02T00:00Z -localauth").Ok();

        var rows = server
            .Run("report", "aud")
            .Lines.Select(line => line.Replace("\"", "").Trim().TrimEnd(','))
            .ToList();
        var json = JsonElement.Parse(server.Run("report --json", "aud").Ok());

        Assert.Contains("can make an administrator,,,,bo,2,active", rows);
        Assert.Contains("no directory entry,,,,zed,4,departed", rows);
        Assert.Contains("no active owner,zed:=old,-208,zed", rows);
        Assert.Contains("member,zed:=old,-208,zed,zed,4,departed,ana:team", rows);
        Assert.Contains("end,zed:=old,-208,zed,ana,1,,,2099-01-02T00:00:00Z", rows);
        Assert.Contains("member,system:anyuser,-101,system:administrators,anyone,,implied", rows);
        Assert.DoesNotContain(rows, row => row.StartsWith("no active owner,ana:team", StringComparison.Ordinal));
        Assert.Equal(
            rows.Count(row => row.StartsWith("group,", StringComparison.Ordinal)),
            json.GetProperty("groups").GetArrayLength()
        );
        Assert.Contains("zed (departed, through ana:team)", ConsoleClient.Of(server, "aud").Get("/report").Body);
        Assert.Contains("zed:=old", server.Run("pts listentries -groups", "aud").Ok());
        Assert.Contains("may read the report", server.Run("report", "ana").Error);
    }

    [Fact]
    public async Task A_manager_is_asked_in_her_digest()
    {
        using var mailbox = await new Mailbox().StartAsync();
        var clock = new ShiftedClock();
        await using var site = await Federation.StartAsync(settings => settings.Mail = mailbox.Settings, clock);
        await site.Server.Store.DoAsync("group ana:team; group ana:other");

        site.Server.Run("reviews schedule ana:team --every 30d").Ok();
        clock.Advance(TimeSpan.FromMinutes(1));

        await Wait.Until(() => Assert.Contains("\nana:team: due by ", Assert.Single(mailbox.All)));
        Assert.StartsWith(
            "To: roe@example.com\nSubject: PtsLdap example.com: groups wait for your review",
            mailbox.All[0]
        );
    }

    private static async Task<TestServer> StartAsync(TimeProvider? clock = null)
    {
        var server = await TestServer.StartAsync(settings => settings.Cell.Auditors = "auditors", clock);
        await server.Store.DoAsync(
            "user ana; user bo; user aud; user zed; group ana:team; add ana:team bo; add ana:team zed; group auditors; add auditors aud"
        );
        await server.Store.ExecuteAsync(new SetLink(server.Store.CellNow.Get("zed").Id, Departed), Cells.Root);
        return server;
    }
}
