using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace PtsLdap.Web.Tests;

/// <summary>A real browser in front of a <see cref="Federation"/>. A dialog, or a request to elsewhere, fails a test.</summary>
public abstract class InBrowser : IAsyncLifetime
{
    private IPlaywright? _playwright;
    private IBrowser? _browser;
    private Federation? _site;

    protected List<string> Complaints { get; } = [];

    protected IPage Page { get; private set; } = null!;

    private protected Federation Site => _site!;

    private protected TestServer Server => Site.Server;

    public async ValueTask InitializeAsync()
    {
        Lab.Require("chromium");
        _site = await Federation.StartAsync();
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = Shell.Find("chromium") });
        Page = await _browser.NewPageAsync(new() { BaseURL = Server.Url });
        Page.Dialog += (_, dialog) => Complaints.Add(dialog.Message);
        Page.Request += (_, request) =>
            Complaints.AddRange(request.Url.StartsWith(Server.Url, StringComparison.Ordinal) ? [] : [request.Url]);
        SetDefaultExpectTimeout(30_000);
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        _playwright?.Dispose();
        await (_site?.DisposeAsync() ?? ValueTask.CompletedTask);
        Assert.Empty(Complaints);
        GC.SuppressFinalize(this);
    }

    protected async Task<string> SignInAsync(string user)
    {
        var link = Server.Run($"token create {user} --link").Ok().TrimEnd();
        await Page.GotoAsync(link);
        return link;
    }

    protected async Task FillAsync(string label, string text, string button)
    {
        await Page.GetByLabel(label, new() { Exact = true }).FillAsync(text);
        await PressAsync(button);
    }

    protected async Task PressAsync(string button)
    {
        await Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();
        await Page.WaitForLoadStateAsync();
    }

    /// <summary>
    /// Checks that the page fits a wide and a narrow screen, and passes the accessibility rules. With
    /// PTSLDAP_SCREENSHOTS naming a folder, it also saves a picture of each.
    /// </summary>
    protected async Task InspectAsync(string name)
    {
        foreach (var (width, scheme) in new[] { (1200, ColorScheme.Light), (375, ColorScheme.Dark) })
        {
            await Page.SetViewportSizeAsync(width, 600);
            await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
            if (Environment.GetEnvironmentVariable("PTSLDAP_SCREENSHOTS") is { } folder)
            {
                await Page.ScreenshotAsync(new() { Path = $"{folder}/{name}-{width}.png", FullPage = true });
            }

            Complaints.AddRange(
                await Page.EvaluateAsync<int>("document.documentElement.scrollWidth") > width
                    ? [$"{name} is wider than {width}"]
                    : []
            );
            Complaints.AddRange(
                (await Page.RunAxe()).Violations.Select(violation =>
                    $"{name} {width}: {violation.Id} {violation.Nodes[0].Html}"
                )
            );
        }
    }

    protected async Task InspectWithLargeTextAsync(string selector)
    {
        const int Width = 320;
        await Page.SetViewportSizeAsync(Width, 600);
        var rightEdge = await Page.Locator($"{selector} *:not(option)")
            .EvaluateAllAsync<double>(
                "parts => { document.documentElement.style.fontSize = '200%'; return Math.max(...parts.map(part => part.getBoundingClientRect().right)); }"
            );
        Assert.InRange(rightEdge, 1, Width);
    }

    protected Task FollowAsync(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link }).First.ClickAsync();
}
