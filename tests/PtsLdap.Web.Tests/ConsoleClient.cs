using System.Net;
using System.Text.RegularExpressions;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.Tests;

/// <summary>Uses the console without a browser, signed in with a token or as nobody. It keeps cookies.</summary>
internal sealed class ConsoleClient
{
    private readonly System.Collections.Concurrent.ConcurrentDictionary<string, string> _cookies = [];
    private readonly string _url;

    public ConsoleClient(TestServer server, string? token)
    {
        _url = server.Url;
        if (token is not null)
        {
            Assert.Equal(HttpStatusCode.Found, Post("/signin/token", $"token={token}").Status);
        }
    }

    /// <summary>The header that the next request has.</summary>
    public string Cookie => $"Cookie: {string.Join("; ", _cookies.Values.DefaultIfEmpty("none=x"))}";

    public static ConsoleClient Of(TestServer server, string user) => new(server, server.TokenOf(user));

    /// <summary>Where a page's links, pictures and forms lead.</summary>
    public static IEnumerable<string> TargetsIn(string html, string attributes = "href|src") =>
        Regex
            .Matches(html, $" (?:{attributes})=\"([^\"#]+)")
            .Select(match => WebUtility.HtmlDecode(match.Groups[1].Value));

    public static string FieldIn(Reply page, string name) =>
        Regex.Match(page.Body, $"name=\"{name}\" value=\"([^\"]+)").Groups[1].Value;

    /// <summary>What a caller without a session needs to send forms. The token goes with each request.</summary>
    public static (string[] Headers, string Proof) WithoutSession(TestServer server, string? token)
    {
        var visitor = new ConsoleClient(server, token: null);
        string[] authorization = token is null ? [] : [$"Authorization: Bearer {token}"];
        var proof = FieldIn(visitor.Get("/signin", authorization), AntiForgery.FieldName);
        return ([visitor.Cookie, .. authorization], proof);
    }

    /// <summary>Each page has another.</summary>
    public string NewProof() => FieldIn(Get("/signin"), AntiForgery.FieldName);

    public Reply Get(string path, params string[] headers) =>
        Keep(Http.Send($"GET {_url}{path}", null, [Cookie, .. headers]));

    /// <param name="form">The fields as a query string.</param>
    public Reply Post(string path, string form = "", string? proof = null) =>
        Keep(Http.Send($"POST {_url}{path}", $"proof={proof ?? NewProof()}&{form}", Cookie));

    /// <summary>Sends a form that must succeed, and gives the next page's notice, after its class.</summary>
    public string NoticeAfter(string path, string form = "")
    {
        var reply = Post(path, form);
        Assert.True(reply.Status == HttpStatusCode.Found, reply.Body);
        var notice = Regex.Match(
            Get(reply.Headers["Location"]).Body,
            "notice ([a-z]*)\" role=\"status\"><bdi>(.*?)</bdi>"
        );
        return WebUtility.HtmlDecode($"{notice.Groups[1]}: {notice.Groups[2]}");
    }

    private Reply Keep(Reply reply)
    {
        foreach (
            var cookie in Regex
                .Matches(reply.Headers.GetValueOrDefault("Set-Cookie", ""), "(ptsldap_[a-z]+)=([^;]*)")
                .ToList()
        )
        {
            _cookies[cookie.Groups[1].Value] = cookie.Value;
            if (cookie.Groups[2].Length == 0)
            {
                _cookies.TryRemove(cookie.Groups[1].Value, out _);
            }
        }

        return reply;
    }
}
