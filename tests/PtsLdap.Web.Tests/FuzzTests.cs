using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PtsLdap.Storage;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.Tests;

/// <summary>
/// No request gives a status of 500 or more while the store and the directory are well. The requests come from the
/// OpenAPI document and from the console's own pages. PTSLDAP_TEST_SEED picks another run.
/// </summary>
public sealed class FuzzTests
{
    private const int RequestsPerOperation = 20;
    private const int RequestsPerForm = 12;

    private static readonly int Seed = int.Parse(
        Environment.GetEnvironmentVariable("PTSLDAP_TEST_SEED") ?? "1",
        CultureInfo.InvariantCulture
    );

    private static readonly string[] OddHeaders =
    [
        "If-Match: *",
        "If-Match: \"x\"",
        "If-Match: ,\"",
        "Content-Type: application/json; charset=",
        "Content-Type: application/json; charset=\"\"",
        "Content-Type: application/json; charset=utf-16",
        "Content-Type: ;",
        "Content-Type: multipart/form-data",
        "Content-Type: multipart/form-data; boundary=x",
        "Content-Type: application/x-www-form-urlencoded; charset=utf-7",
        "Content-Encoding: gzip",
        "Accept: ;;",
        "X-Forwarded-Prefix: /%",
        "Range: bytes=9-1",
    ];

    [Theory]
    [InlineData(StoreProvider.Sqlite)]
    [InlineData(StoreProvider.PostgreSql)]
    public async Task Odd_requests_are_answered_or_refused(StoreProvider provider)
    {
        using var postgres = provider == StoreProvider.PostgreSql ? new Postgres() : null;
        await using var site = await Federation.StartAsync(settings =>
        {
            settings.Http.BehindTlsProxy = true;
            settings.Store.Provider = provider;
            settings.Store.ConnectionString = postgres?.NewDatabase();
        });
        await site.Server.Store.DoAsync(
            "group ana:team; group ana:inner; add ana:team ana:inner; add ana:team bo; group gone; delete gone"
        );
        await site.Server.Store.FillAsync("ana:team", 11);
        var run = new Run(site.Server);
        run.FuzzForms();
        run.FuzzApi();
        Assert.True(run.Faults.Count == 0, $"{string.Join('\n', run.Faults)}\n{site.Server.Log}");

        // Requests that all failed at the first check would prove nothing.
        Assert.InRange(run.Accepted, run.Sent / 5, run.Sent * 4 / 5);
    }

    private sealed record Form(string Method, string Action, List<KeyValuePair<string, string>> Fields);

    private sealed class Run(TestServer server)
    {
        private readonly JsonNode _document = JsonNode.Parse(server.Api("GET /openapi.json").Body)!;
        private readonly Dictionary<string, (string[] Headers, string Proof)> _accessByToken = [];
        private readonly string _operatorToken = File.ReadAllText(server.Folder["data/operator.token"]).Trim();
        private readonly string _userToken = server.TokenOf("ana");

        public List<string> Faults { get; } = [];

        public int Sent { get; private set; }

        public int Accepted { get; private set; }

        private OddValues Values => field ??= new OddValues(Seed, _document);

        public void FuzzApi()
        {
            var operations = _document["paths"]!
                .AsObject()
                .SelectMany(path => path.Value!.AsObject(), (path, operation) => (path.Key, operation))
                .ToList();
            for (var round = 0; round < RequestsPerOperation; round++)
            {
                foreach (var (path, (method, operation)) in operations)
                {
                    var schema = operation!["requestBody"]?["content"]?["application/json"]?["schema"];
                    var body = schema is null ? null : $" {Values.JsonFor(schema)?.ToJsonString() ?? "null"}";
                    var reply = Send(
                        method.ToUpperInvariant(),
                        UrlFor(path, operation),
                        Values.OneIn(30) ? body?.Replace("a", "\\ud800") : body
                    );
                    var isRefusalWithoutCode =
                        reply.Status >= HttpStatusCode.BadRequest && !reply.Body.Contains("\"code\":");
                    Assert.False(isRefusalWithoutCode && reply.Body.Length > 0, reply.Body);
                }
            }
        }

        /// <summary>Deletions come last, so that the other forms still find their entries.</summary>
        public void FuzzForms()
        {
            var forms = FindForms();
            Assert.InRange(forms.Count, 40, 200);
            foreach (var form in forms.OrderBy(form => form.Action.EndsWith("/delete", StringComparison.Ordinal)))
            {
                for (var round = 0; round < RequestsPerForm; round++)
                {
                    var fields = string.Join(
                        '&',
                        form.Fields.Select(field => $"{field.Key}={Uri.EscapeDataString(Vary(field))}")
                    );
                    _ =
                        form.Method == "GET"
                            ? Send("GET", $"{form.Action}?{fields}", body: null)
                            : Send("POST", form.Action, fields);
                }
            }
        }

        private static IEnumerable<Form> FormsIn(string html)
        {
            foreach (Match form in Regex.Matches(html, "<form.*?</form>", RegexOptions.Singleline))
            {
                var tags = Regex.Matches(form.Value, "<[^>]* name=\"([^\"]+)[^>]*>");
                var fields = tags.Select(tag => KeyValuePair.Create(tag.Groups[1].Value, ValueIn(tag.Value))).ToList();
                var method = form.Value.Contains("method=\"post\"") ? "POST" : "GET";
                foreach (var action in ConsoleClient.TargetsIn(form.Value, "action|formaction"))
                {
                    yield return new Form(method, action, fields);
                }
            }

            foreach (
                var link in ConsoleClient
                    .TargetsIn(html)
                    .Select(link => link.Split('?'))
                    .Where(parts => parts.Length == 2)
            )
            {
                yield return new Form(
                    "GET",
                    link[0],
                    [.. link[1].Split('&').Select(pair => KeyValuePair.Create(pair.Split('=')[0], pair.Split('=')[1]))]
                );
            }
        }

        private static string ValueIn(string tag) =>
            WebUtility.HtmlDecode(Regex.Match(tag, " value=\"([^\"]*)").Groups[1].Value);

        /// <summary>Follows every link, and sends the forms that lead to a preview, which has forms of its own.</summary>
        private List<Form> FindForms()
        {
            var (headers, proof) = ConsoleClient.WithoutSession(server, _operatorToken);

            var pages = new List<string>
            {
                Http.Send($"POST {server.Url}/groups/-207/add", $"proof={proof}&list=root+anna", headers).Body,
            };
            string[] starts =
            [
                "/",
                "/signin",
                "/users/1/hand-over?owner=bo",
                "/users/1/rename?name=x",
                "/sync/troubles?direction=Follow",
                "/sync/held?direction=Publish",
            ];
            var waiting = new Queue<string>(starts);
            var seen = starts.ToHashSet();
            while (waiting.TryDequeue(out var link))
            {
                pages.Add(Http.Send($"GET {server.Url}{link}", null, headers).Body);
                ConsoleClient.TargetsIn(pages[^1]).Where(seen.Add).ToList().ForEach(waiting.Enqueue);
            }

            // One form of each shape is enough.
            var forms = pages.SelectMany(FormsIn).Where(form => !Regex.IsMatch(form.Action, "/-(204|10[12])"));
            return
            [
                .. forms.DistinctBy(form =>
                    $"{form.Method} {Regex.Replace(form.Action, @"\d+", "")} {string.Join(' ', form.Fields.Select(field => field.Key))}"
                ),
            ];
        }

        private string Vary(KeyValuePair<string, string> field)
        {
            var keepsValue = field.Key == AntiForgery.FieldName || Values.OneIn(field.Value.Length > 0 ? 2 : 3);
            return keepsValue ? field.Value : Values.AnyText();
        }

        private string UrlFor(string path, JsonNode operation)
        {
            var query = new List<string>();
            foreach (var parameter in operation["parameters"]?.AsArray() ?? [])
            {
                var name = $"{parameter!["name"]}";
                var value = Uri.EscapeDataString(Values.TextFor(parameter["schema"]!));
                path = path.Replace($"{{{name}}}", value);

                // A search with Wait would only make the test slow.
                var isWanted = parameter["required"] is not null || (Values.OneIn(3) && name != "Wait");
                if ($"{parameter["in"]}" == "query" && isWanted)
                {
                    query.Add($"{name}={value}");
                }
            }

            return $"{path}?{string.Join('&', query)}";
        }

        private Reply Send(string method, string url, string? body)
        {
            var token = Values.One([_operatorToken, _operatorToken, _userToken, null]);
            if (!_accessByToken.TryGetValue(token ?? "", out var access))
            {
                access = _accessByToken[token ?? ""] = ConsoleClient.WithoutSession(server, token);
            }

            string?[] headers = [.. access.Headers, Values.OneIn(8) ? Values.One(OddHeaders) : null];
            body = body is null ? null : Regex.Replace(body, "^proof=[^&]*", $"proof={access.Proof}");
            var reply = Http.Send($"{method} {server.Url}{url}", body, [.. headers.OfType<string>()]);
            Sent++;
            Accepted += reply.Status < HttpStatusCode.BadRequest ? 1 : 0;
            if (reply.Status >= HttpStatusCode.InternalServerError)
            {
                Faults.Add($"{(int)reply.Status} for {method} {url} {body} {headers[^1]}");
            }

            return reply;
        }
    }
}
