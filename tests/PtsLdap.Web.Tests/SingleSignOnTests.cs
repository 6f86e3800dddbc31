using Microsoft.Playwright;
using PtsLdap.Settings;
using PtsLdap.Storage;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

public sealed class SingleSignOnTests
{
    [Fact]
    public async Task A_real_provider_signs_in_one_account_for_each_user_on_two_nodes_under_a_prefix()
    {
        Lab.Require("node");
        using var postgres = new Postgres();
        using var folder = new TempFolder();
        var (database, providerPort) = (postgres.NewDatabase(), Shell.FreePort());
        await using var first = await TestServer.StartAsync(Configure);
        await using var second = await TestServer.StartAsync(Configure);
        await first.Store.DoAsync("user ana; user bo; user root; add system:administrators root; group ana:team");
        await using var browser = await OwnBrowser.StartAsync();
        var page = browser.Page;

        Assert.Equal(502, (await page.GotoAsync($"{first.Url}/afs/signin/oidc"))?.Status);
        var script = Repository.In("tests", "lab", "bin", "sign-on-provider.mjs");
        using var provider = new Daemon(["node", script, $"{providerPort}", $"{first.Url}/afs/signin/oidc/callback"]);
        await Wait.Until(() => Assert.Contains("listening", provider.Log));

        await SignInAsync("account-1", "Ana@example.com");
        await Expect(page).ToHaveURLAsync($"{first.Url}/afs/groups/-206");
        await page.GotoAsync($"{second.Url}/afs/groups/-206");
        await page.GetByLabel("User or group").FillAsync("bo");
        await browser.PressAsync("Add");
        await Expect(browser.Main).ToContainTextAsync("Added: bo.");

        await SignInAsync("account-2", "ana");
        await Expect(browser.Main).ToContainTextAsync("Another account of the single sign-on");
        await SignInAsync("account-1", "bo");
        await Expect(browser.Main).ToContainTextAsync("has signed in as another user");
        await SignInAsync("account-3", "root");
        await Expect(browser.Main).ToContainTextAsync("not enough for an administrator");

        var helpDesk = ConsoleClient.Of(second, "root");
        helpDesk.Post("/users/1/untie", $"effects={ConsoleClient.FieldIn(helpDesk.Get("/users/1/untie"), "effects")}");
        await SignInAsync("account-2", "ana");
        await Expect(page.Locator("h1")).ToContainTextAsync("ana:team");
        await first.Store.DoAsync("add system:administrators ana");
        await page.ReloadAsync();
        await Expect(browser.Main).ToContainTextAsync("Your session has ended");

        void Configure(ServerSettings settings)
        {
            settings.Store.Provider = StoreProvider.PostgreSql;
            settings.Store.ConnectionString = database;
            settings.Http.PathPrefix = "/afs";
            settings.SignIn.Oidc = new()
            {
                Authority = $"http://127.0.0.1:{providerPort}",
                ClientId = "ptsldap",
                ClientSecretFile = folder.Write("secret", "lab\r\n"),
            };
        }

        async Task SignInAsync(string account, string name)
        {
            await page.Context.ClearCookiesAsync();
            await page.GotoAsync($"{first.Url}/afs/signin?next=/groups/-206");
            await browser.PressAsync("single sign-on", AriaRole.Link);
            await page.GetByLabel("Account").FillAsync(account);
            await page.GetByLabel("Name").FillAsync(name);
            await browser.PressAsync("Go on");
        }
    }
}
