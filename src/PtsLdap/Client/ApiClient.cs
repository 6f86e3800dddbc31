using System.Net.Sockets;
using System.Text.Json.Serialization.Metadata;
using PtsLdap.Platform;
using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Api;

namespace PtsLdap.Client;

/// <summary>
/// Calls a server's API. A refusal is thrown as <see cref="RefusedException"/>, and any other failure as
/// <see cref="UserException"/>.
/// </summary>
internal sealed class ApiClient(Uri server, Credential? credential = null) : IDisposable
{
    // This keeps a query well under the 8 KiB that a request line may have.
    private const int ValuesPerCall = 20;
    private const string ItemsPerPage = "10000";

    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromMinutes(2);

    // The name is resolved once, so that it cannot be loopback when it is checked and another address when it is used.
    private readonly Uri _target = PinToLoopbackAddress(server);
    private IHttpTransport? _transport;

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
                pairs.Add(QueryPair(name, value));
            }
        }

        return string.Join('&', pairs);
    }

    public static byte[] Body<T>(T value, JsonTypeInfo<T> type) => JsonSerializer.SerializeToUtf8Bytes(value, type);

    public T Get<T>(string path, JsonTypeInfo<T> type) =>
        Read(CallApi("GET", path, body: null, noTimeout: false), type);

    /// <param name="read">A method of <see cref="EntryJson"/>.</param>
    public T Get<T>(string path, Func<JsonElement, T> read)
    {
        var answer = CallApi("GET", path, body: null, noTimeout: false);
        try
        {
            using var json = JsonDocument.Parse(answer.Body);
            return read(json.RootElement);
        }
        catch (Exception fault)
            when (fault is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw UnexpectedAnswerError(answer);
        }
    }

    public IEnumerable<T> GetAll<T>(string path, JsonTypeInfo<Page<T>> type) =>
        GetPages(path, pagePath => Get(pagePath, type));

    public IEnumerable<T> GetAll<T>(string path, Func<JsonElement, Page<T>> read) =>
        GetPages(path, pagePath => Get(pagePath, read));

    /// <summary>The entry of each name, in the same order. Its id is null where no entry has the name.</summary>
    public List<NamedId> FindByName(params IEnumerable<string> names) => Translate("ids", "name", names);

    /// <summary>The entry of each id, in the same order. Its name is null where no entry has the id.</summary>
    public List<NamedId> FindById(IEnumerable<string> ids) => Translate("names", "id", ids);

    public Identity WhoAmI() => Get("whoami", ApiJson.Default.Identity);

    /// <param name="noTimeout">Whether to wait for as long as the call takes, as a full sync run needs.</param>
    public T Send<T>(HttpMethod method, string path, byte[]? body, JsonTypeInfo<T> type, bool noTimeout = false) =>
        Read(CallApi(method.Method, path, body, noTimeout), type);

    public void Send(HttpMethod method, string path, byte[]? body = null) =>
        CallApi(method.Method, path, body, noTimeout: false);

    public Readiness GetReadiness()
    {
        var answer = SendRequest("GET", "readyz", body: null, noTimeout: false);
        return new Readiness(answer.IsSuccess, Encoding.UTF8.GetString(answer.Body).Split('\n')[0]);
    }

    /// <exception cref="UserException">Others could read a credential on its way to the server.</exception>
    public void RequirePrivate()
    {
        if (!IsPrivate)
        {
            throw new UserException($"Credentials are not sent to {server} unencrypted. Use an https:// URL.");
        }
    }

    public void Dispose() => _transport?.Dispose();

    private static string QueryPair(string name, string value) => $"{name}={Uri.EscapeDataString(value)}";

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

    /// <summary>Every item of a paged list. Each page is fetched when the caller reaches it.</summary>
    private static IEnumerable<T> GetPages<T>(string path, Func<string, Page<T>> getPage)
    {
        var separator = path.Contains('?') ? "&" : "?";
        var firstPagePath = $"{path}{separator}limit={ItemsPerPage}";
        var pagePath = firstPagePath;
        while (true)
        {
            var page = getPage(pagePath);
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

    private static T? TryReadJson<T>(HttpAnswer answer, JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(answer.Body, type);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private List<NamedId> Translate(string path, string parameter, IEnumerable<string> values)
    {
        var entries = new List<NamedId>();
        foreach (var batch in values.Chunk(ValuesPerCall))
        {
            var query = string.Join('&', batch.Select(value => QueryPair(parameter, value)));
            entries.AddRange(Get($"{path}?{query}", EntryJson.ReadParties).Items);
        }

        return entries;
    }

    /// <summary>Returns only a successful answer.</summary>
    private HttpAnswer CallApi(string method, string path, byte[]? body, bool noTimeout)
    {
        var answer = SendRequest(method, $"api/v1/{path}", body, noTimeout);
        return answer.IsSuccess ? answer : throw ErrorOf(answer);
    }

    private T Read<T>(HttpAnswer answer, JsonTypeInfo<T> type) =>
        TryReadJson(answer, type) ?? throw UnexpectedAnswerError(answer);

    private HttpAnswer SendRequest(string method, string path, byte[]? body, bool noTimeout)
    {
        if (Credential is not null)
        {
            RequirePrivate();
        }

        var timeout = noTimeout ? Timeout.InfiniteTimeSpan : AnswerTimeout;
        var call = new HttpCall(method, new Uri(_target, path), Credential?.Invoke(), body, timeout);
        _transport ??= LoopbackTransport.TryCreate(_target) ?? (IHttpTransport)new HttpClientTransport(server);
        try
        {
            return _transport.Send(call);
        }
        catch (TransportException fault)
        {
            throw UnreachableError(fault);
        }
    }

    private UserException ErrorOf(HttpAnswer answer)
    {
        var problem = TryReadJson(answer, ApiJson.Default.Problem);
        if (problem is not { Code: { } code, Detail: { } reason })
        {
            return UnexpectedAnswerError(answer);
        }

        // These are no refusal of the one call: the next call would fail in the same way.
        var isServerUnusable =
            (HttpStatusCode)answer.Status
            is HttpStatusCode.Unauthorized
                or HttpStatusCode.TooManyRequests
                or >= HttpStatusCode.InternalServerError;
        if (isServerUnusable)
        {
            return new UserException(reason);
        }

        return new RefusedException((RefusalCode)code, reason, problem.Dn);
    }

    private UserException UnreachableError(TransportException fault)
    {
        var cause =
            fault.Failure == TransportFailure.TimedOut ? "it does not answer in time" : fault.Message.TrimEnd('.');
        var advice =
            fault.Failure == TransportFailure.TlsFailed
                ? "If a private authority issued its certificate, name that authority's file in SSL_CERT_FILE."
                : "Start it with 'ptsldap serve', or set PTSLDAP_URL.";
        var message = $"The server at {server} cannot be reached: {cause}. {advice}";
        return fault.Failure == TransportFailure.NotConnected
            ? new NoServerException(message)
            : new UserException(message);
    }

    private UserException UnexpectedAnswerError(HttpAnswer answer) =>
        new(
            $"{server} gave an answer that is not PtsLdap's (HTTP {answer.Status}). "
                + "Check PTSLDAP_URL, and the server's log."
        );
}
