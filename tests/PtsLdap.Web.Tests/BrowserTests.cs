using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

public sealed class BrowserTests : IAsyncLifetime
{
    private readonly List<string> _complaints = [];
    private IPlaywright? _playwright;
    private IBrowser? _browser;
    private Federation? _site;
    private IPage _page = null!;

    private TestServer Server => _site!.Server;

    public async ValueTask InitializeAsync()
    {
        Lab.Require("chromium");
        _site = await Federation.StartAsync();
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = Shell.Find("chromium") });
        _page = await _browser.NewPageAsync(new() { BaseURL = Server.Url });
        _page.Dialog += (_, dialog) => _complaints.Add(dialog.Message);
        _page.Request += (_, request) =>
            _complaints.AddRange(request.Url.StartsWith(Server.Url, StringComparison.Ordinal) ? [] : [request.Url]);
        SetDefaultExpectTimeout(30_000);
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        _playwright?.Dispose();
        await (_site?.DisposeAsync() ?? ValueTask.CompletedTask);
        Assert.Empty(_complaints);
    }

    [Fact]
    public async Task One_signs_in_by_keyboard_with_a_password_a_token_or_a_link_that_works_once()
    {
        await _page.GotoAsync("/");
        for (
            var tabs = 0;
            await _page.EvaluateAsync<string>("document.activeElement.id") != "user";
            tabs++, await _page.Keyboard.PressAsync("Tab")
        )
        {
            Assert.InRange(tabs, 0, 8);
        }

        await _page.Keyboard.TypeAsync("ana");
        await _page.Keyboard.PressAsync("Tab");
        await _page.Keyboard.TypeAsync($"{TestDirectory.ServicePassword}\n");
        await Expect(_page.Locator("h1")).ToHaveTextAsync("My groups");
        Assert.True(
            (await _page.Context.CookiesAsync()).Single(cookie => cookie.Name == Cookies.Session)
                is { HttpOnly: true, SameSite: SameSiteAttribute.Lax }
        );

        await PressAsync("Sign out");
        Assert.Empty(Server.Store.Tokens.List(Caller.Superuser));
        await FillAsync("Token", Server.TokenOf("bo"), "Sign in with token");
        await Expect(_page.Locator(".who")).ToContainTextAsync("bo");

        var link = await SignInAsync("root");
        await Expect(_page.Locator("h1")).ToHaveTextAsync("Overview");
        await _page.GotoAsync(link);
        await Expect(_page.GetByRole(AriaRole.Alert)).ToContainTextAsync("has been used");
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
        await _page
            .GetByLabel("Who may list its members")
            .SelectOptionAsync(new SelectOptionValue { Label = "Members and owner" });
        await PressAsync("Save privacy");
        await FillAsync("New owner", "bo", "Hand over…");
        await Expect(_page.Locator("dl")).ToContainTextAsync("bo:crew");
        Assert.NotNull(Server.Store.Current.Cell.Get("ana:crew"));
        await PressAsync("Hand over");
        Assert.Contains(
            "owner: bo, creator: ana,\n  membership: 1, flags: S-m--",
            Server.Run("pts examine bo:crew -noauth").Ok()
        );

        await Server.Store.DoAsync("group bo:child bo:crew");
        var path = new Uri(_page.Url).AbsolutePath;
        await SignInAsync("bo");
        await _page.GotoAsync(path);
        await _page.GetByRole(AriaRole.Link, new() { Name = "Delete this group" }).ClickAsync();
        await Expect(_page.Locator("main"))
            .ToContainTextAsync(
                new System.Text.RegularExpressions.Regex(
                    "cleanacl.*orphans.*bo:child",
                    System.Text.RegularExpressions.RegexOptions.Singleline
                )
            );
        await PressAsync("Delete");
        await Expect(_page.GetByRole(AriaRole.Status)).ToHaveTextAsync("The group is deleted.");

        await SignInAsync("root");
        await _page.GotoAsync("/audit");
        await _page.GetByRole(AriaRole.Link, new() { Name = "Deletions" }).ClickAsync();
        await _page.GetByRole(AriaRole.Link, new() { Name = "Restore" }).ClickAsync();
        await PressAsync("Restore");
        await Expect(_page).ToHaveURLAsync($"{Server.Url}{path}?done=restored");
        Assert.Equal("  bo", Server.Run("pts membership bo:crew -localauth").Lines[1]);
    }

    [Fact]
    public async Task An_owner_adds_a_guest_for_a_while_sees_the_end_coming_and_asks_why()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await _page.GotoAsync($"/groups/{Server.Store.CellNow.Get("ana:team").Id}");
        await _page.GetByLabel("Until").FillAsync("soon");
        await FillAsync("User or group", "bo", "Add");
        await Expect(_page.GetByRole(AriaRole.Alert)).ToContainTextAsync("'soon' is not a time");

        await _page.GetByLabel("Until").FillAsync("7d");
        await FillAsync("User or group", "bo", "Add");
        await FillAsync("User", "bo", "Explain");
        await Expect(_page.GetByRole(AriaRole.Status)).ToHaveTextAsync("bo holds ana:team.");
        await Expect(_page.Locator("ol")).ToContainTextAsync("added by ana");

        await _page.GotoAsync("/me");
        await Expect(_page.Locator("section", new() { HasText = "Ending within 30 days" }))
            .ToContainTextAsync("bo in ana:team");
    }

    [Fact]
    public async Task A_refused_action_says_why_and_changes_nothing()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await FillAsync("Name", "bo:mine", "Create");
        await Expect(_page.GetByRole(AriaRole.Alert)).ToContainTextAsync("The prefix must name the owner");

        // The right is lost while the page is open.
        await _page.GetByRole(AriaRole.Link, new() { Name = "ana:team" }).ClickAsync();
        await Server.Store.DoAsync("chown ana:team bo");
        await FillAsync("User or group", "ana", "Add");
        await Expect(_page.GetByRole(AriaRole.Alert)).ToContainTextAsync("You may not add members to bo:team");
        Assert.Equal(
            (JournalEvent.ChangeRefused, Door.Console),
            (Server.Store.AllRows()[^1].Event, Server.Store.AllRows()[^1].Door)
        );
        Assert.Equal(403, (await _page.GotoAsync("/audit"))?.Status);
    }

    [Fact]
    public async Task An_ended_session_is_called_that_and_signing_in_leads_back_to_the_page()
    {
        await Server.Store.DoAsync("group ana:team");
        await SignInAsync("ana");
        await _page.GetByRole(AriaRole.Link, new() { Name = "ana:team" }).ClickAsync();
        await Server.Store.Tokens.RevokeAllOfAsync(Server.Store.CellNow.Get("ana").Id, Cells.Root);
        await FillAsync("User or group", "bo", "Add");
        await Expect(_page.GetByRole(AriaRole.Status)).ToContainTextAsync("session has ended, so nothing was changed");

        await _page.GetByLabel("User name").FillAsync("ana");
        await FillAsync("Password", "wrong", "Sign in with password");
        await FillAsync("Password", TestDirectory.ServicePassword, "Sign in with password");
        await Expect(_page.Locator("h1")).ToContainTextAsync("ana:team");
    }

    [Fact]
    public async Task A_held_plan_is_shown_as_a_diff_and_approved()
    {
        _site!.HoldAPlan();
        await SignInAsync("root");
        await _page.GetByRole(AriaRole.Link, new() { Name = "Look" }).ClickAsync();
        await Expect(_page.Locator(".diff .minus").First).ToContainTextAsync("- cn=old900,");
        await PressAsync("Approve 5 removals");
        await Expect(_page.Locator(".runs").Last).ToContainTextAsync("5 deleted");
        Assert.Empty(_site.Slapd.Search(_site.Slapd.Writable, "(cn=old*)"));
    }

    [Fact]
    public async Task A_name_with_markup_is_text_on_every_page()
    {
        const string Name = "root:\"><script>alert(1)</script><img src=x>";
        await SignInAsync("root");
        await _page.GotoAsync("/me");
        await FillAsync("Name", Name, "Create");
        await FillAsync("User or group", "root", "Add");
        var path = new Uri(_page.Url).AbsolutePath;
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
            Assert.Contains("default-src 'none'", (await _page.GotoAsync(page))!.Headers["content-security-policy"]);
            await Expect(_page.Locator("main")).ToContainTextAsync(Name);
            await Expect(_page.Locator("script, main img")).ToHaveCountAsync(0);
        }
    }

    /// <summary>With PTSLDAP_SCREENSHOTS naming a folder, it also saves a picture of each.</summary>
    [Fact]
    public async Task Every_page_fits_a_wide_and_a_narrow_screen_and_passes_the_accessibility_rules()
    {
        await Server.Store.DoAsync(
            "user cy; user 192.0.2.7; group ana:team; group ana:papers ana:team; group physics; group science; add physics ana:team; add science physics; group ana:old; delete ana:old"
        );
        await Server.Store.DoAsync(
            "add ana:team ana; add ana:team cy; add ana:team 192.0.2.7; add ana:team ldap:staff; flags ana:team S-Ma-",
            new Origin(new Caller.Local("ana"), Door.Rx, "192.0.2.15")
        );
        _site!.Slapd.Edit(_site.Slapd.Group($"cn=theirs,ou=groups,ou=afs,{_site.Slapd.Writable}"));
        await Server.Store.DoAsync("group theirs");
        _site.HoldAPlan();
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
            await _page.GotoAsync(path);
            foreach (var (width, scheme) in new[] { (1200, ColorScheme.Light), (375, ColorScheme.Dark) })
            {
                await _page.SetViewportSizeAsync(width, 600);
                await _page.EmulateMediaAsync(new() { ColorScheme = scheme });
                if (Environment.GetEnvironmentVariable("PTSLDAP_SCREENSHOTS") is { } folder)
                {
                    await _page.ScreenshotAsync(new() { Path = $"{folder}/{name}-{width}.png", FullPage = true });
                }

                _complaints.AddRange(
                    await _page.EvaluateAsync<int>("document.documentElement.scrollWidth") > width
                        ? [$"{name} is wider than {width}"]
                        : []
                );
                _complaints.AddRange(
                    (await _page.RunAxe()).Violations.Select(violation =>
                        $"{name} {width}: {violation.Id} {violation.Nodes[0].Html}"
                    )
                );
            }
        }

        Assert.True(_complaints.Count == 0, string.Join('\n', _complaints));
    }

    private async Task<string> SignInAsync(string user)
    {
        var link = Server.Run($"token create {user} --link").Ok().TrimEnd();
        await _page.GotoAsync(link);
        return link;
    }

    private async Task FillAsync(string label, string text, string button)
    {
        await _page.GetByLabel(label, new() { Exact = true }).FillAsync(text);
        await PressAsync(button);
    }

    private async Task PressAsync(string button)
    {
        await _page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();
        await _page.WaitForLoadStateAsync();
    }
}
