using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Routing;

namespace PtsLdap.Web.Tests;

public sealed class PrivacyTests
{
    /// <summary>
    /// The group "hidden" may not be examined; "closed" may, but its members may not be listed. Names and ids are never secret
    /// in AFS, since they stand on ACLs, so the secrets here are who is in what, who owns what, and the facts of the hidden group.
    /// </summary>
    [Theory]
    [InlineData(null)]
    [InlineData("bo")]
    public async Task No_route_shows_an_outsider_what_the_flags_forbid(string? outsider)
    {
        await using var site = await Federation.StartAsync();
        var server = site.Server;
        await server.Store.DoAsync(
            "user secretowner; user secretmember; user secretformer; group hidden secretowner; group closed ana; group secretchild hidden; group secretparent; flags secretchild s----; flags secretparent s----; "
                + "flags hidden -----; flags closed S----; flags secretowner -----; flags secretmember -----; flags secretformer -----; add secretparent closed; "
                + "until hidden secretmember 9; until closed secretmember 9; add closed secretformer; remove closed secretformer"
        );
        await server.Store.ExecuteAsync(
            new SetFields(server.Store.Current.Cell.Get("hidden").Id, GroupQuota: 77_177),
            Cells.Root
        );
        string[] headers = outsider is null
            ? [$"Cookie: {Cookies.Visitor}=x"]
            : [$"Authorization: Bearer {server.TokenOf(outsider)}", $"Cookie: {Cookies.Visitor}=x"];
        var proof = Regex
            .Match(Http.Send($"GET {server.Url}/signin", null, headers).Body, "name=\"proof\" value=\"([^\"]+)")
            .Groups[1]
            .Value;
        var (before, asked) = (server.Store.Current.Cell, 0);

        foreach (var route in server.Routes.OfType<RouteEndpoint>())
        {
            foreach (var name in (string[])["hidden", "closed", "ana"])
            {
                var (id, method) = (
                    before.Get(name).Id,
                    route.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods[0]
                );
                var path = Regex.Replace(
                    route.RoutePattern.RawText!.Replace("{documentName}", "v1"),
                    @"\{member[^}]*\}|\{name\}",
                    "2"
                );
                var query = QueryFor(
                    route,
                    $"q=s&entry={name}&name={name}&id={id}&owner=bo&code=x&at={DateTime.UtcNow:O}&group={name}&user=bo"
                );
                var url = $"{server.Url}/{Regex.Replace(path, @"\{id[^}]*\}", $"{id}").TrimStart('/')}?{query}";
                var body =
                    method is "GET" or "DELETE" ? null
                    : path.StartsWith("/api", StringComparison.Ordinal) ? BodyFor(path, name)
                    : $"proof={proof}&member=bo&owner=bo&name=x&group={name}&user=x&password=x&token=x";
                var reply = Http.Send($"{method} {url}", body, headers);
                Assert.True(
                    (int)reply.Status < 500 && !Regex.IsMatch(reply.Body, "secret[a-z]|77,?177"),
                    $"{method} {url} gave {reply.Status}: {reply.Body}"
                );
                Assert.True(
                    name != "hidden"
                        || path.EndsWith("openapi.json", StringComparison.Ordinal)
                        || !Regex.IsMatch(reply.Body, "\"membership\"|<h2>Members|cn=hidden"),
                    $"{method} {url} gave {reply.Body}"
                );
                asked++;
            }
        }

        Assert.InRange(asked, 150, 400);
        Assert.Equal(before.Dump(), server.Store.Current.Cell.Dump());
        Assert.DoesNotMatch("hidden|closed|secret|\\bana\\b", Http.Send($"GET {server.Url}/metrics").Body);

        // The same questions do find the secrets for someone who may know them.
        Assert.Contains(
            "secretmember",
            Http.Send(
                $"GET {server.Url}/groups/{before.Get("closed").Id}",
                null,
                $"Authorization: Bearer {server.TokenOf("ana")}"
            ).Body
        );
    }

    /// <summary>The API refuses a parameter that a route does not take, and would then show nothing anyway.</summary>
    private static string QueryFor(RouteEndpoint route, string query)
    {
        if (!route.RoutePattern.RawText!.StartsWith("/api/v1", StringComparison.Ordinal))
        {
            return query;
        }

        var taken = route
            .Metadata.GetOrderedMetadata<IParameterBindingMetadata>()
            .Where(parameter =>
                parameter.HasTryParse
                || parameter.ParameterInfo.ParameterType == typeof(string)
                || parameter.ParameterInfo.ParameterType.IsArray
            )
            .Select(parameter => parameter.Name)
            .Except(route.RoutePattern.Parameters.Select(parameter => parameter.Name))
            .ToHashSet(StringComparer.OrdinalIgnoreCase);
        return string.Join('&', query.Split('&').Where(pair => taken.Contains(pair.Split('=')[0])));
    }

    private static string BodyFor(string path, string name) =>
        path.Split('/')[^1] switch
        {
            "users" or "groups" or "name" => """{ "name": "x" }""",
            "until" => """{ "until": "1d" }""",
            "owner" => """{ "owner": 2 }""",
            "max-ids" or "tokens" => """{ "user": 2 }""",
            "restorations" => $$"""{ "group": "{{name}}" }""",
            "resolve" => """{ "verdict": "Unlink", "entries": [1] }""",
            "{id:int}" => """{ "flags": "SOMA-" }""",
            _ => "{}",
        };
}
