using Microsoft.Playwright;

namespace PtsLdap.Web.Tests;

/// <summary>A browser for a test that sets up its own servers. It has a profile, without which it sends no ticket.</summary>
internal sealed class OwnBrowser(IPlaywright playwright, IBrowserContext context, TempFolder profile) : IAsyncDisposable
{
    public IPage Page => context.Pages[0];

    public ILocator Main => Page.Locator("main");

    public static async Task<OwnBrowser> StartAsync(string? kerberosTickets = null)
    {
        Lab.Require("chromium");
        var playwright = await Playwright.CreateAsync();
        var profile = new TempFolder();
        // Chromium loads GSSAPI only if the profile has seen a challenge before.
        profile.Write("Local State", """{ "net": { "received_http_auth_negotiate_headers": true } }""");
        var environment = Environment
            .GetEnvironmentVariables()
            .Keys.Cast<string>()
            .ToDictionary(name => name, name => Environment.GetEnvironmentVariable(name)!);
        environment["KRB5CCNAME"] = $"FILE:{kerberosTickets}";
        var context = await playwright.Chromium.LaunchPersistentContextAsync(
            profile.Path,
            new()
            {
                ExecutablePath = Shell.Find("chromium"),
                Env = environment,
                Args = ["--auth-server-allowlist=afs.localhost", "--disable-auth-negotiate-cname-lookup"],
            }
        );
        Assertions.SetDefaultExpectTimeout(30_000);
        return new OwnBrowser(playwright, context, profile);
    }

    public Task PressAsync(string name, AriaRole role = AriaRole.Button) =>
        Page.GetByRole(role, new() { Name = name }).First.ClickAsync();

    public async ValueTask DisposeAsync()
    {
        await context.DisposeAsync();
        playwright.Dispose();
        profile.Dispose();
    }
}
