using Microsoft.Playwright;
using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Console;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

public sealed class BrowserTests : InBrowser
{
    [Fact]
    public async Task One_signs_in_by_keyboard_with_a_password_a_token_or_a_link_that_works_once()
    {
        await Page.GotoAsync("/");
        for (
            var tabs = 0;
            await Page.EvaluateAsync<string>("document.activeElement.id") != "user";
            tabs++, await Page.Keyboard.PressAsync("Tab")
        )
        {
            Assert.InRange(tabs, 0, 8);
        }

        await Page.Keyboard.TypeAsync("ana");
        await Page.Keyboard.PressAsync("Tab");
        await Page.Keyboard.TypeAsync($"{TestDirectory.ServicePassword}\n");
        await Expect(Page.Locator("h1")).ToHaveTextAsync("My groups");
        Assert.True(
            (await Page.Context.CookiesAsync()).Single(cookie => cookie.Name == Cookies.Session)
                is { HttpOnly: true, SameSite: SameSiteAttribute.Lax }
        );

        await PressAsync("Sign out");
        Assert.Empty(Server.Store.Tokens.List(Caller.Superuser));
        await FillAsync("Token", Server.TokenOf("bo"), "Sign in with token");
        await Expect(Page.Locator(".who")).ToContainTextAsync("bo");

        var link = await SignInAsync("root");
        await Expect(Page.Locator("h1")).ToHaveTextAsync("Overview");
        await Page.GotoAsync(link);
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("has been used");
    }

    [Fact]
    public async Task A_group_lives_its_whole_life_and_is_restored()
    {
        await SignInAsync("ana");
        await FillAsync("Name", "ana:team", "Create");
        await FillAsync("User or group", "bo", "Add");
        await FillAsync("User or group", "root", "Add");
        await PressAsync("Remove root");
        await FillAsync("New name", "ana:crew", "Rename");
        await Page.GetByLabel("Who may list its members")
            .SelectOptionAsync(new SelectOptionValue { Label = "Members and owner" });
        await PressAsync("Save privacy");
        await FillAsync("New owner", "bo", "Hand over…");
        await Expect(Page.Locator("dl")).ToContainTextAsync("bo:crew");
        Assert.NotNull(Server.Store.Current.Cell.Get("ana:crew"));
        await PressAsync("Hand over");
        Assert.Contains(
            "owner: bo, creator: ana,\n  membership: 1, flags: S-m--",
            Server.Run("pts examine bo:crew -noauth").Ok()
        );

        await Server.Store.DoAsync("group bo:child bo:crew");
        var path = new Uri(Page.Url).AbsolutePath;
        await SignInAsync("bo");
        await Page.GotoAsync(path);
        await Page.GetByRole(AriaRole.Link, new() { Name = "Delete this group" }).ClickAsync();
        await Expect(Page.Locator("main"))
            .ToContainTextAsync(
                new System.Text.RegularExpressions.Regex(
                    "cleanacl.*orphans.*bo:child",
                    System.Text.RegularExpressions.RegexOptions.Singleline
                )
            );
        await PressAsync("Delete");
        await Expect(Page.GetByRole(AriaRole.Status)).ToHaveTextAsync("The group is deleted.");

        await SignInAsync("root");
        await Page.GotoAsync("/audit");
        await Page.GetByRole(AriaRole.Link, new() { Name = "Deletions" }).ClickAsync();
        await Page.GetByRole(AriaRole.Link, new() { Name = "Restore" }).ClickAsync();
        await PressAsync("Restore");
        await Expect(Page).ToHaveURLAsync($"{Server.Url}{path}");
        Assert.Equal("  bo", Server.Run("pts membership bo:crew -localauth").Lines[1]);
    }

    [Fact]
    public async Task An_owner_adds_a_guest_for_a_while_sees_the_end_coming_and_asks_why()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await Page.GotoAsync($"/groups/{Server.Store.CellNow.Get("ana:team").Id}");
        await Page.GetByLabel("Until").FillAsync("soon");
        await FillAsync("User or group", "bo", "Add");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("'soon' is not a time");

        await Page.GetByLabel("Until").FillAsync("7d");
        await FillAsync("User or group", "bo", "Add");
        await FillAsync("User", "bo", "Explain");
        await Expect(Page.GetByRole(AriaRole.Status)).ToHaveTextAsync("bo holds ana:team.");
        await Expect(Page.Locator("ol")).ToContainTextAsync("added by ana");

        await Page.GotoAsync("/me");
        await Expect(Page.Locator("section", new() { HasText = "Ending within 30 days" }))
            .ToContainTextAsync("bo in ana:team");
    }

    [Fact]
    public async Task A_refused_action_says_why_and_changes_nothing()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await FillAsync("Name", "bo:mine", "Create");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("The prefix must name the owner");

        // The right is lost while the page is open.
        await Page.GetByRole(AriaRole.Link, new() { Name = "ana:team" }).ClickAsync();
        await Server.Store.DoAsync("chown ana:team bo");
        await FillAsync("User or group", "ana", "Add");
        await Expect(Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("You may not add members to bo:team");
        Assert.Equal(
            (JournalEvent.ChangeRefused, ChangeSource.Console),
            (Server.Store.AllRows()[^1].Event, Server.Store.AllRows()[^1].Source)
        );
        Assert.Equal(403, (await Page.GotoAsync("/audit"))?.Status);
    }

    [Fact]
    public async Task An_ended_session_is_called_that_and_signing_in_leads_back_to_thePage()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await Page.GetByRole(AriaRole.Link, new() { Name = "ana:team" }).ClickAsync();
        await Server.Store.Tokens.RevokeAllOfAsync(Server.Store.CellNow.Get("ana").Id, Cells.Root);
        await FillAsync("User or group", "bo", "Add");
        await Expect(Page.GetByRole(AriaRole.Status)).ToContainTextAsync("session has ended, so nothing was changed");

        await Page.GetByLabel("User name").FillAsync("ana");
        await FillAsync("Password", "wrong", "Sign in with password");
        await FillAsync("Password", TestDirectory.ServicePassword, "Sign in with password");
        await Expect(Page.Locator("h1")).ToContainTextAsync("ana:team");
    }

    [Fact]
    public async Task A_held_plan_is_shown_as_a_diff_and_approved()
    {
        Site.HoldAPlan();
        await SignInAsync("root");
        await Page.GetByRole(AriaRole.Link, new() { Name = "Look" }).ClickAsync();
        await Expect(Page.Locator(".diff .minus").First).ToContainTextAsync("- cn=old900,");
        await PressAsync("Approve 5 removals");
        await Expect(Page.Locator(".runs").Last).ToContainTextAsync("5 deleted");
        Assert.Empty(Site.Slapd.Search(Site.Slapd.Writable, "(cn=old*)"));
    }

    [Fact]
    public async Task A_name_with_markup_is_text_on_everyPage()
    {
        const string Name = "root:\"><script>alert(1)</script><img src=x>";
        await SignInAsync("root");
        await Page.GotoAsync("/me");
        await FillAsync("Name", Name, "Create");
        await Expect(Page.Locator("main")).ToContainTextAsync($"ACLs cannot carry the name '{Name}'");
        await PressAsync("Do it anyway");
        await FillAsync("User or group", "root", "Add");
        var path = new Uri(Page.Url).AbsolutePath;
        foreach (
            var page in (string[])
                [
                    path,
                    $"{path}/delete",
                    $"{path}/owner?owner=bo",
                    "/",
                    "/me",
                    "/users/3",
                    "/audit",
                    $"/search?q={Uri.EscapeDataString(Name)}",
                ]
        )
        {
            Assert.Contains("default-src 'none'", (await Page.GotoAsync(page))!.Headers["content-security-policy"]);
            await Expect(Page.Locator("main")).ToContainTextAsync(Name);
            await Expect(Page.Locator("script, main img")).ToHaveCountAsync(0);
        }
    }

    [Fact]
    public async Task EveryPage_fits_a_wide_and_a_narrow_screen_and_passes_the_accessibility_rules()
    {
        await Server.Store.DoAsync(
            "user cy; user 192.0.2.7; group ana:team; group ana:papers ana:team; group physics; group science; add physics ana:team; add science physics; group ana:old; delete ana:old"
        );
        await Server.Store.DoAsync(
            "add ana:team ana; add ana:team cy; add ana:team 192.0.2.7; add ana:team ldap:staff; flags ana:team S-Ma-",
            new Origin(new Caller.Local("ana"), ChangeSource.Rx, "192.0.2.15")
        );
        Site.Slapd.Edit(Site.Slapd.Group($"cn=theirs,ou=groups,ou=afs,{Site.Slapd.Writable}"));
        await Server.Store.DoAsync("group theirs");
        Site.HoldAPlan();
        var team = Server.Store.Current.Cell.Get("ana:team").Id;
        (string Name, string Path)[] pages =
        [
            ("signin", "/signin"),
            ("refused", "/audit"),
            ("overview", "/"),
            ("me", "/me"),
            ("search", "/search?q=a"),
            ("group", $"/groups/{team}"),
            ("followed", "/groups/-206"),
            ("handover", $"/groups/{team}/owner?owner=bo"),
            ("delete", $"/groups/{team}/delete"),
            ("user", "/users/1"),
            ("effective", $"/groups/{Server.Store.Current.Cell.Get("science").Id}/effective"),
            ("leave", $"/users/{Server.Store.Current.Cell.Get("ana").Id}/leave-groups"),
            ("held", "/sync/held?direction=Publish"),
            ("troubles", "/sync/troubles?direction=Publish"),
            ("sync", "/sync"),
            ("fileservers", "/fileservers"),
            ("recovery", "/recovery"),
            ("why", "/why?user=root&group=system:administrators"),
            ("audit", "/audit"),
            ("restore", "/restore"),
        ];
        foreach (var (name, path) in pages)
        {
            await (name == "overview" ? SignInAsync("root") : Task.CompletedTask);
            await Page.GotoAsync(path);
            await InspectAsync(name);
        }

        Assert.True(Complaints.Count == 0, string.Join('\n', Complaints));
    }
}
