using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Routing;

namespace PtsLdap.Web.Tests;

internal sealed record RouteReply(string Request, Reply Reply)
{
    public override string ToString() => $"{Request} gave {Reply.Status}: {Reply.Body}";
}

/// <summary>Sends a plausible request about one entry to each route that the server has, so that none is forgotten.</summary>
internal static class EveryRoute
{
    /// <param name="token">Null for an anonymous caller.</param>
    public static List<RouteReply> Ask(TestServer server, string? token, Entry entry)
    {
        var (headers, proof) = ConsoleClient.WithoutSession(server, token);
        var replies = new List<RouteReply>();
        foreach (var route in server.Routes.OfType<RouteEndpoint>())
        {
            var method = route.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods[0];
            var pattern = route.RoutePattern.RawText!.Replace("{documentName}", "v1").TrimEnd('/');
            var path = Regex.Replace(
                Regex.Replace(pattern, @"\{member[^}]*\}|\{name\}|\{volume:long\}", "2"),
                @"\{id[^}]*\}",
                $"{entry.Id}"
            );
            var body = pattern.StartsWith("/api", StringComparison.Ordinal)
                ? JsonFor(pattern, entry)
                : $"proof={proof}&member=bo&owner=bo&name=x&group={entry.Name}&user=x&password=x&token=x&description=x&quota=1";
            var request = $"{method} {server.Url}{path}?{QueryFor(route, entry)}";
            replies.Add(
                new RouteReply(request, Http.Send(request, method is "GET" or "DELETE" ? null : body, headers))
            );
        }

        return replies;
    }

    /// <summary>A route that refuses an unknown parameter gets only its own, or it would show nothing anyway.</summary>
    private static string QueryFor(RouteEndpoint route, Entry entry)
    {
        var all =
            $"q=s&entry={entry.Name}&name={entry.Name}&id={entry.Id}&owner=bo&code=x&at={DateTime.UtcNow:O}&group={entry.Name}&user=bo&folder=7:/shared&groups=x&direction=Follow&verdict=Unlink";
        var taken = route.RoutePattern.RawText! switch
        {
            "/audit" or "/audit.csv" => ["entry"],
            "/sync/troubles" or "/sync/held" => ["direction"],
            var pattern when pattern.StartsWith("/api/v1", StringComparison.Ordinal) => ParametersOf(route),
            _ => null,
        };
        return string.Join(
            '&',
            all.Split('&').Where(pair => taken?.Contains(pair.Split('=')[0], StringComparer.OrdinalIgnoreCase) ?? true)
        );
    }

    private static List<string> ParametersOf(RouteEndpoint route) =>
        [
            .. route
                .Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
                .Where(parameter =>
                    parameter.HasTryParse
                    || parameter.ParameterInfo.ParameterType == typeof(string)
                    || parameter.ParameterInfo.ParameterType.IsArray
                )
                .Select(parameter => parameter.Name)
                .Except(route.RoutePattern.Parameters.Select(parameter => parameter.Name)),
        ];

    private static string JsonFor(string pattern, Entry entry) =>
        pattern.Split('/')[^1] switch
        {
            "users" or "groups" or "name" or "release" => """{ "name": "x" }""",
            "description" => """{ "description": "x" }""",
            "members" => """{ "names": ["bo"] }""",
            "review" => """{ "version": "x" }""",
            "schedules" => """{ "groups": "*", "days": 9 }""",
            "until" => """{ "until": "1d" }""",
            "owner" => """{ "owner": 2 }""",
            "max-ids" => """{ "user": 99 }""",
            "tokens" => """{ "user": 2 }""",
            "restorations" => $$"""{ "group": "{{entry.Name}}" }""",
            "resolve" => """{ "verdict": "Unlink", "entries": [1] }""",
            "{id:int}" => """{ "flags": "SOMA-" }""",
            _ => "{}",
        };
}
