using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

/// <summary>The longer tasks of an owner and of a help desk. After the first inspection they go on at a phone's width.</summary>
public sealed class TaskBrowserTests : InBrowser
{
    private ILocator Main => Page.Locator("main");

    [Fact]
    public async Task An_owner_pastes_a_list_mends_a_typo_filters_and_removes_several()
    {
        await Server.Store.DoAsync("group leads; add leads bo; group bo:team; chown bo:team leads; group all");
        await Server.Store.FillAsync("all", 60);
        await Server.Store.DoAsync("add leads:team u1");
        await SignInAsync("bo");
        await Expect(Main).ToContainTextAsync("through leads");
        await InspectAsync("managed");
        await FollowAsync("leads:team");
        await FillAsync("Description", "Those who run the <lab>", "Save description");

        await FillAsync("User or group", "anna", "Add");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Did you mean ana?");
        await Expect(Page.GetByLabel("User or group", new() { Exact = true })).ToHaveValueAsync("anna");

        var list = $"Ana <roe@example.com>; rooot\n{string.Join(", ", Enumerable.Range(0, 12).Select(n => $"u{n}"))}";
        await Page.GetByText("Paste a list").ClickAsync();
        await Page.GetByLabel("End for all").FillAsync("soon");
        await FillAsync("List of users and groups", list, "Add these…");
        await Expect(Page.GetByLabel("List of users and groups")).ToHaveValueAsync(list);
        await FillAsync("End for all", "", "Add these…");
        await Expect(Main).ToContainTextAsync("u1 is a member already");
        await InspectAsync("paste");
        Assert.Single(MembersOf("leads:team"));
        await Page.GetByLabel("Add root").CheckAsync();
        await PressAsync("Add them");
        Assert.Equal(14, MembersOf("leads:team").Count);
        await InspectAsync("team");

        await FillAsync("Filter members", "roe", "Show");
        await Expect(Page.Locator("#members li"))
            .ToHaveTextAsync([new System.Text.RegularExpressions.Regex("Ana Roe")]);
        await FillAsync("Filter members", "u1", "Show");
        await Page.GetByLabel("Select u10").CheckAsync();
        await Page.GetByLabel("Select u11").CheckAsync();
        await PressAsync("Remove the selected…");
        await PressAsync("Remove them");
        await Expect(Page.Locator("#members li")).ToHaveCountAsync(1);
        Assert.Equal(12, MembersOf("leads:team").Count);
    }

    [Fact]
    public async Task The_help_desk_sees_a_leaver_off_and_is_shown_each_effect_first()
    {
        await Server.Store.DoAsync(
            "group ana:team; group ana:papers; group bo:team; group club; add club ana; add bo:team ana"
        );
        Server.TokenOf("ana");
        await SignInAsync("root");
        await Page.GotoAsync("/search");
        await FillAsync("Login, real name, mail or id", "roe", "Search");
        await FollowAsync("ana");
        await FillAsync("Groups left", "3", "Set quota");
        await Expect(Main).ToContainTextAsync("3 more groups");

        await FillAsync("New owner", "bo", "Hand over all groups…");
        await Expect(Main).ToContainTextAsync("is renamed to bo:papers");
        await Expect(Page.Locator("section", new() { HasText = "Cannot be done" })).ToContainTextAsync("ana:team");
        await InspectAsync("hand-over-all");

        // What was not shown is not done.
        await Server.Store.DoAsync("group ana:late");
        await PressAsync("Confirm");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Look again");
        await PressAsync("Confirm");
        Assert.Equal(
            [Server.Store.CellNow.Get("ana:team").Id],
            Server.Store.CellNow.OwnedBy(Server.Store.CellNow.Get("ana").Id)
        );

        await FollowAsync("Take out of all groups");
        await Expect(Main).ToContainTextAsync("ldap:staff follows the directory");
        await PressAsync("Confirm");
        Assert.Empty(MembersOf("club"));
        await Expect(Page.Locator("section", new() { HasText = "History" })).ToContainTextAsync("ana out of club");

        await FollowAsync("End all tokens");
        await PressAsync("Confirm");
        Assert.Equal(401, (int)Server.Api("GET /whoami", null, "ana").Status);

        await FillAsync("New name", "roe", "Rename…");
        await Expect(Main).ToContainTextAsync("the sync will undo this");
    }

    [Fact]
    public async Task The_help_desk_learns_why_a_user_cannot_get_in_and_settles_the_conflict()
    {
        const string Dn = "cn=bo,ou=people,dc=example,dc=com";
        var id = Server.Store.CellNow.Get("bo").Id;
        Site.Slapd.Delete(Dn).Ok();
        Server.Run("sync run");
        Site.Slapd.Edit(Site.Slapd.Person(Dn, "bo"));
        Server.Run("sync run");

        await SignInAsync("root");
        await Page.GotoAsync($"/users/{id}");
        await Expect(Main).ToContainTextAsync("has only the rights of system:anyuser");
        await InspectAsync("contested");
        await FollowAsync("It is another");
        await Expect(Main).ToContainTextAsync($"is renamed to former-user-{id}");
        Assert.Equal(id, Server.Store.CellNow.Get("bo").Id);
        await PressAsync("Confirm");
        await Expect(Page.Locator("h1")).ToContainTextAsync($"former-user-{id}");
        Assert.NotEqual(id, Server.Store.CellNow.Get("bo").Id);
    }

    [Fact]
    public async Task The_privacy_form_and_the_audit_filter_fit_a_small_phone_with_large_text()
    {
        await SignInAsync("root");
        await Page.GotoAsync("/groups/-204");
        await InspectWithLargeTextAsync(".questions");
        await Page.GotoAsync("/audit");
        await InspectWithLargeTextAsync(".filters");
    }

    private IdSet MembersOf(string group) => Server.Store.CellNow.MembersOf(Server.Store.CellNow.Get(group).Id);
}
