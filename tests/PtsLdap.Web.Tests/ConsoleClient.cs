using System.Net;
using System.Text.RegularExpressions;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.Tests;

/// <summary>Uses the console without a browser, as the holder of one token or as nobody.</summary>
internal sealed class ConsoleClient(TestServer server, string? token)
{
    private readonly string _cookie = token is null
        ? $"Cookie: {Cookies.Visitor}=x"
        : $"Cookie: {Cookies.Session}={token}";

    public string Proof =>
        field ??= Regex.Match(Get("/signin").Body, "name=\"proof\" value=\"([^\"]+)").Groups[1].Value;

    public static ConsoleClient Of(TestServer server, string user) => new(server, server.TokenOf(user));

    /// <summary>Where a page's links, pictures and forms lead.</summary>
    public static IEnumerable<string> TargetsIn(string html, string attributes = "href|src") =>
        Regex
            .Matches(html, $" (?:{attributes})=\"([^\"#]+)")
            .Select(match => WebUtility.HtmlDecode(match.Groups[1].Value));

    public Reply Get(string path, params string[] headers) =>
        Http.Send($"GET {server.Url}{path}", null, [_cookie, .. headers]);

    /// <param name="form">The fields as a query string.</param>
    public Reply Post(string path, string form = "") =>
        Http.Send($"POST {server.Url}{path}", $"proof={Proof}&{form}", _cookie);
}
