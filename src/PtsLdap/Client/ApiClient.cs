using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace PtsLdap;

/// <summary>The server said no. The message is its reason.</summary>
internal sealed class RefusedException(RefusalCode code, string reason, string? dn = null) : UserException(reason)
{
    /// <summary>Set if the change must be made in the directory instead.</summary>
    public string? Dn => dn;

    public RefusalCode Code => code;
}

/// <summary>Calls a server's API. A refusal is thrown as <see cref="RefusedException"/>, and any other failure as <see cref="UserException"/>.</summary>
internal sealed class ApiClient(Uri server) : IDisposable
{
    // Keeps a query well under the 8 KiB that a request line may have.
    private const int NamesPerCall = 20;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    // Looked up once, so that a name cannot be loopback when it is judged and something else when it is used.
    private readonly Uri _target = LoopbackOf(server) is { } address
        ? new UriBuilder(server) { Host = address.ToString() }.Uri
        : server;

    // A proxy would see a token that is meant for loopback, and a redirect could lead anywhere.
    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            UseProxy = server.Scheme == "https" && !server.IsLoopback,
            AllowAutoRedirect = false,
            UseCookies = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            ActivityHeadersPropagator = null,
        }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
    };

    public Uri Server => server;

    /// <summary>Whether nobody else can read what is sent.</summary>
    public bool IsPrivate => _target.Scheme == "https" || _target.IsLoopback;

    /// <summary>Null to call anonymously.</summary>
    public Credential? Credential { get; set; }

    /// <summary>The address of a plain-HTTP server whose name stands for this host's loopback alone. Kerberos needs the host's real name.</summary>
    private static IPAddress? LoopbackOf(Uri server)
    {
        try
        {
            return
                server is { Scheme: "http", HostNameType: UriHostNameType.Dns, IsLoopback: false }
                && Dns.GetHostAddresses(server.IdnHost) is [var first, ..] all
                && all.All(IPAddress.IsLoopback)
                ? first
                : null;
        }
        catch (SocketException)
        {
            return null;
        }
    }

    public static string Query(params IEnumerable<(string Name, string? Value)> parts) =>
        string.Join(
            '&',
            parts
                .Where(part => part.Value is not null)
                .Select(part => $"{part.Name}={Uri.EscapeDataString(part.Value ?? "")}")
        );

    public static HttpContent Body<T>(T value, JsonTypeInfo<T> type) =>
        new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(value, type))
        {
            Headers = { ContentType = new MediaTypeHeaderValue("application/json") },
        };

    public T Get<T>(string path, JsonTypeInfo<T> type) => Send(HttpMethod.Get, path, null, type);

    /// <summary>Every item of a paged list.</summary>
    public IEnumerable<T> GetAll<T>(string path, JsonTypeInfo<Page<T>> type)
    {
        for (var after = ""; after is not null; )
        {
            var page = Get($"{path}{(path.Contains('?') ? '&' : '?')}limit=10000{after}", type);
            foreach (var item in page.Items)
            {
                yield return item;
            }

            after = page.Next is { } next ? FormattableString.Invariant($"&after={next}") : null;
        }
    }

    /// <summary>The id of each name; null where there is none.</summary>
    public List<int?> IdsOf(params IEnumerable<string> names) =>
        [
            .. names
                .Chunk(NamesPerCall)
                .SelectMany(some =>
                    Get($"ids?{Query(some.Select(name => ("name", (string?)name)))}", ApiJson.Default.PageParty).Items
                )
                .Select(entry => entry.Id),
        ];

    /// <param name="patient">Waits for as long as it takes, as for a whole reconciliation.</param>
    public T Send<T>(HttpMethod method, string path, HttpContent? body, JsonTypeInfo<T> type, bool patient = false)
    {
        using var response = Exchange(method, path, body, patient);
        return Read(response, type) ?? throw NotOurs(response);
    }

    public void Send(HttpMethod method, string path, HttpContent? body = null) =>
        Exchange(method, path, body, patient: false).Dispose();

    public (bool Ready, string Said) AskReady()
    {
        using var response = Transmit(HttpMethod.Get, "readyz", null, patient: false);
        using var text = new StreamReader(response.Content.ReadAsStream());
        return (response.IsSuccessStatusCode, text.ReadLine() ?? "");
    }

    public UserException NotPrivate() => new($"Credentials are not sent to {server} unencrypted. Use an https:// URL.");

    public void Dispose() => _http.Dispose();

    private static T? Read<T>(HttpResponseMessage response, JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(response.Content.ReadAsStream(), type);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private HttpResponseMessage Transmit(HttpMethod method, string path, HttpContent? body, bool patient)
    {
        using var request = new HttpRequestMessage(method, new Uri(_target, path)) { Content = body };
        if (Credential is { } credential)
        {
            request.Headers.TryAddWithoutValidation("Authorization", IsPrivate ? credential() : throw NotPrivate());
        }

        try
        {
            using var deadline = new CancellationTokenSource(patient ? Timeout.InfiniteTimeSpan : Patience);
            return _http.Send(request, deadline.Token);
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException)
        {
            var cause =
                fault is HttpRequestException
                    ? fault.GetBaseException().Message.TrimEnd('.')
                    : "it does not answer in time";
            var cure = fault is HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError }
                ? "If a private authority issued its certificate, name that authority's file in SSL_CERT_FILE."
                : "Start it with 'ptsldap serve', or set PTSLDAP_URL.";
            throw new UserException($"The server at {server} cannot be reached: {cause}. {cure}");
        }
    }

    private HttpResponseMessage Exchange(HttpMethod method, string path, HttpContent? body, bool patient)
    {
        var response = Transmit(method, $"api/v1/{path}", body, patient);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            throw Read(response, ApiJson.Default.Problem) is not { Code: { } code, Detail: { } reason } problem
                ? NotOurs(response)
            : (int)response.StatusCode is 401 or 429 or >= 500 ? new UserException(reason)
            : new RefusedException((RefusalCode)code, reason, problem.Dn);
        }
    }

    private UserException NotOurs(HttpResponseMessage response) =>
        new(
            $"{server} gave an answer that is not PtsLdap's (HTTP {(int)response.StatusCode}). Check PTSLDAP_URL, and the server's log."
        );
}
