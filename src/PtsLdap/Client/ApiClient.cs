using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace PtsLdap;

/// <summary>
/// Calls a server's API. A refusal is thrown as <see cref="RefusedException"/>, and any other failure as
/// <see cref="UserException"/>.
/// </summary>
internal sealed class ApiClient(Uri server, Credential? credential = null) : IDisposable
{
    // This keeps a query well under the 8 KiB that a request line may have.
    private const int NamesPerCall = 20;
    private const string ItemsPerPage = "10000";

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromMinutes(2);

    // The name is resolved once, so that it cannot be loopback when it is checked and another address when it is used.
    private readonly Uri _target = PinToLoopbackAddress(server);
    private readonly HttpClient _http = CreateHttpClient(server);

    public Uri Server => server;

    /// <summary>Whether nobody else can read what is sent. Credentials are sent only then.</summary>
    public bool IsPrivate => _target.Scheme == "https" || _target.IsLoopback;

    /// <summary>With null, calls are anonymous.</summary>
    public Credential? Credential { get; set; } = credential;

    /// <summary>Makes a query string. Parameters without a value are left out.</summary>
    public static string Query(params IEnumerable<(string Name, string? Value)> parameters)
    {
        var pairs = new List<string>();
        foreach (var (name, value) in parameters)
        {
            if (value is not null)
            {
                pairs.Add($"{name}={Uri.EscapeDataString(value)}");
            }
        }

        return string.Join('&', pairs);
    }

    public static HttpContent Body<T>(T value, JsonTypeInfo<T> type)
    {
        var content = new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(value, type));
        content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        return content;
    }

    public T Get<T>(string path, JsonTypeInfo<T> type) => Send(HttpMethod.Get, path, body: null, type);

    /// <summary>Every item of a paged list. Each page is fetched when the caller reaches it.</summary>
    public IEnumerable<T> GetAll<T>(string path, JsonTypeInfo<Page<T>> type)
    {
        var separator = path.Contains('?') ? "&" : "?";
        var firstPagePath = $"{path}{separator}limit={ItemsPerPage}";
        var pagePath = firstPagePath;
        while (true)
        {
            var page = Get(pagePath, type);
            foreach (var item in page.Items)
            {
                yield return item;
            }

            if (page.Next is not { } next)
            {
                yield break;
            }

            pagePath = FormattableString.Invariant($"{firstPagePath}&after={next}");
        }
    }

    /// <summary>The id of each name, in the same order. It is null where no entry has the name.</summary>
    public List<int?> IdsOf(params IEnumerable<string> names)
    {
        var ids = new List<int?>();
        foreach (var batch in names.Chunk(NamesPerCall))
        {
            var query = Query(batch.Select(name => ("name", (string?)name)));
            foreach (var entry in Get($"ids?{query}", ApiJson.Default.PageParty).Items)
            {
                ids.Add(entry.Id);
            }
        }

        return ids;
    }

    public Identity WhoAmI() => Get("whoami", ApiJson.Default.Identity);

    /// <param name="noTimeout">Whether to wait for as long as the call takes, as a full sync run needs.</param>
    public T Send<T>(HttpMethod method, string path, HttpContent? body, JsonTypeInfo<T> type, bool noTimeout = false)
    {
        using var response = CallApi(method, path, body, noTimeout);
        return TryReadJson(response, type) ?? throw UnexpectedAnswerError(response);
    }

    public void Send(HttpMethod method, string path, HttpContent? body = null) =>
        CallApi(method, path, body, noTimeout: false).Dispose();

    public Readiness GetReadiness()
    {
        using var response = SendRequest(HttpMethod.Get, "readyz", body: null, noTimeout: false);
        using var text = new StreamReader(response.Content.ReadAsStream());
        return new Readiness(response.IsSuccessStatusCode, text.ReadLine() ?? "");
    }

    /// <exception cref="UserException">Others could read a credential on its way to the server.</exception>
    public void RequirePrivate()
    {
        if (!IsPrivate)
        {
            throw new UserException($"Credentials are not sent to {server} unencrypted. Use an https:// URL.");
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>
    /// If the name of a plain-HTTP server has only loopback addresses, puts the first of them in place of the name.
    /// Users give such a name in place of localhost because Kerberos needs the host's real name.
    /// </summary>
    private static Uri PinToLoopbackAddress(Uri server)
    {
        if (server is not { Scheme: "http", HostNameType: UriHostNameType.Dns, IsLoopback: false })
        {
            return server;
        }

        IPAddress[] addresses;
        try
        {
            addresses = Dns.GetHostAddresses(server.IdnHost);
        }
        catch (SocketException)
        {
            return server;
        }

        var isOnlyLoopback = addresses.Length > 0 && addresses.All(IPAddress.IsLoopback);
        return isOnlyLoopback ? new UriBuilder(server) { Host = addresses[0].ToString() }.Uri : server;
    }

    private static HttpClient CreateHttpClient(Uri server)
    {
        // A proxy would see a token that is meant for loopback, and a redirect could lead anywhere.
        var handler = new SocketsHttpHandler
        {
            UseProxy = server.Scheme == "https" && !server.IsLoopback,
            AllowAutoRedirect = false,
            UseCookies = false,
            ConnectTimeout = ConnectTimeout,
            ActivityHeadersPropagator = null,
        };

        // Each request has its own deadline.
        return new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

    private static T? TryReadJson<T>(HttpResponseMessage response, JsonTypeInfo<T> type)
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

    /// <summary>Returns only a successful response.</summary>
    private HttpResponseMessage CallApi(HttpMethod method, string path, HttpContent? body, bool noTimeout)
    {
        var response = SendRequest(method, $"api/v1/{path}", body, noTimeout);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            throw ErrorOf(response);
        }
    }

    private HttpResponseMessage SendRequest(HttpMethod method, string path, HttpContent? body, bool noTimeout)
    {
        using var request = new HttpRequestMessage(method, new Uri(_target, path)) { Content = body };
        if (Credential is { } makeAuthorization)
        {
            RequirePrivate();
            request.Headers.TryAddWithoutValidation("Authorization", makeAuthorization());
        }

        try
        {
            using var deadline = new CancellationTokenSource(noTimeout ? Timeout.InfiniteTimeSpan : AnswerTimeout);
            return _http.Send(request, deadline.Token);
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException)
        {
            throw UnreachableError(fault);
        }
    }

    private UserException ErrorOf(HttpResponseMessage response)
    {
        var problem = TryReadJson(response, ApiJson.Default.Problem);
        if (problem is not { Code: { } code, Detail: { } reason })
        {
            return UnexpectedAnswerError(response);
        }

        // These are no refusal of the one call: the next call would fail in the same way.
        var isServerUnusable =
            response.StatusCode
            is HttpStatusCode.Unauthorized
                or HttpStatusCode.TooManyRequests
                or >= HttpStatusCode.InternalServerError;
        if (isServerUnusable)
        {
            return new UserException(reason);
        }

        return new RefusedException((RefusalCode)code, reason, problem.Dn);
    }

    private UserException UnreachableError(Exception fault)
    {
        var timedOut = fault is OperationCanceledException;
        var cause = timedOut ? "it does not answer in time" : fault.GetBaseException().Message.TrimEnd('.');

        var tlsFailed = fault is HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError };
        var advice = tlsFailed
            ? "If a private authority issued its certificate, name that authority's file in SSL_CERT_FILE."
            : "Start it with 'ptsldap serve', or set PTSLDAP_URL.";
        var message = $"The server at {server} cannot be reached: {cause}. {advice}";
        var nothingListens = fault is HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError };
        return nothingListens ? new NoServerException(message) : new UserException(message);
    }

    private UserException UnexpectedAnswerError(HttpResponseMessage response) =>
        new(
            $"{server} gave an answer that is not PtsLdap's (HTTP {(int)response.StatusCode}). "
                + "Check PTSLDAP_URL, and the server's log."
        );
}
