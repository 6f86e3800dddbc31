using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

public sealed class ReviewBrowserTests : InBrowser
{
    [Fact]
    public async Task An_administrator_asks_an_owner_reviews_and_the_folders_and_the_report_show_the_result()
    {
        await Server.Store.DoAsync("group ana:team; add ana:team bo; add ana:team root; group ana:idle");
        var team = Server.Store.CellNow.Get("ana:team").Id;
        var folder = $"/a <script>alert(1)</script> {new string('x', 70)}";
        Server
            .Run([
                "acls",
                "import",
                Server.Folder.Write(
                    "scan",
                    $"7 {team} +rl {folder}\n7 -102 +i {folder}\n7 999 +r {folder}\n7 {team} -w /b\n"
                ),
            ])
            .Ok();
        await SignInAsync("root");
        await FollowAsync("Reviews");
        await FillAsync("Group, or a pattern such as finance:*", "ana:*", "Ask for reviews");
        await InspectAsync("reviews");

        await SignInAsync("ana");
        await InspectAsync("waiting");
        await FollowAsync("Review ana:team");
        await Page.GetByLabel("Remove bo").CheckAsync();
        await InspectAsync("review");
        await PressAsync("Confirm all but the ticked");
        await Expect(Page.GetByRole(AriaRole.Status)).ToHaveTextAsync("Confirmed 1 member, and removed 1.");

        await SignInAsync("root");
        await Page.GotoAsync("/report");
        await Expect(Page.Locator("#groups")).ToContainTextAsync("1 user; owner: ana; reviewed by ana");
        await InspectAsync("report");
        await Page.GotoAsync($"/groups/{team}/folders");
        await InspectAsync("folders");
        await FollowAsync(folder);
        await Expect(Page.Locator("li", new() { HasText = "root" })).ToContainTextAsync("rli");
        await InspectAsync("folder");
        await Page.GotoAsync("/acls?report=UnknownIds");
        await Expect(Page.Locator("main")).ToContainTextAsync($"example.com:7{folder}'");
        await InspectAsync("unknown-ids");
    }
}
