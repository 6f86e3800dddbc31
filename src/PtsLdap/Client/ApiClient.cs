using System.Net.Http.Headers;
using System.Net.Sockets;
using PtsLdap.Web.Api;

namespace PtsLdap.Client;

/// <summary>
/// Calls a server's API, whose bodies are the types of <see cref="ApiJson"/>. A refusal is thrown as
/// <see cref="RefusedException"/>, and any other failure as <see cref="UserException"/>.
/// </summary>
internal sealed class ApiClient(Uri server, Credential? credential = null) : IDisposable
{
    // This keeps a query well under the 8 KiB that a request line may have.
    private const int ValuesPerCall = 20;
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
        var given = parameters.Where(parameter => parameter.Value is not null);
        return string.Join(
            '&',
            given.Select(parameter => $"{parameter.Name}={Uri.EscapeDataString(parameter.Value!)}")
        );
    }

    public T Get<T>(string path) => Send<T>(HttpMethod.Get, path);

    /// <summary>Every item of a paged list. Each page is fetched when the caller reaches it.</summary>
    public IEnumerable<T> GetAll<T>(string path)
    {
        var separator = path.Contains('?') ? "&" : "?";
        var firstPagePath = $"{path}{separator}limit={ItemsPerPage}";
        var pagePath = firstPagePath;
        while (true)
        {
            var page = Get<Page<T>>(pagePath);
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

    /// <summary>The entry of each name, in the same order. Its id is null where no entry has the name.</summary>
    public List<NamedId> FindByName(params IEnumerable<string> names) => Translate("ids", "name", names);

    /// <summary>The entry of each id, in the same order. Its name is null where no entry has the id.</summary>
    public List<NamedId> FindById(IEnumerable<string> ids) => Translate("names", "id", ids);

    /// <param name="kind">What the names should stand for, such as "group".</param>
    public List<int> RequireIds(string[] names, string kind) =>
        [
            .. FindByName(names)
                .Zip(names, (entry, name) => entry.Id ?? throw new UserException($"No {kind} is named {name}.")),
        ];

    public Identity WhoAmI() => Get<Identity>("whoami");

    public void Send(HttpMethod method, string path, object? body = null) =>
        Call(method, path, body, AnswerTimeout).Dispose();

    public T Send<T>(HttpMethod method, string path, object? body = null) =>
        Read<T>(Call(method, path, body, AnswerTimeout));

    /// <summary>Waits for as long as the call takes, as a full run of the sync needs.</summary>
    public T SendAndWait<T>(HttpMethod method, string path, object? body = null) =>
        Read<T>(Call(method, path, body, Timeout.InfiniteTimeSpan));

    /// <summary>Passes an answer on as it arrives, because it may not fit into memory.</summary>
    public void Download(string path, Stream to)
    {
        using var response = Call(
            HttpMethod.Get,
            path,
            body: null,
            AnswerTimeout,
            HttpCompletionOption.ResponseHeadersRead
        );
        response.Content.ReadAsStream().CopyTo(to);
    }

    public Readiness GetReadiness()
    {
        using var response = Request(HttpMethod.Get, "readyz", body: null, AnswerTimeout);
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

        // Each call has its own deadline.
        return new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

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

        try
        {
            var addresses = Dns.GetHostAddresses(server.IdnHost);
            var isOnlyLoopback = addresses.Length > 0 && addresses.All(IPAddress.IsLoopback);
            return isOnlyLoopback ? new UriBuilder(server) { Host = addresses[0].ToString() }.Uri : server;
        }
        catch (SocketException)
        {
            return server;
        }
    }

    private static T? TryRead<T>(HttpResponseMessage response)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(response.Content.ReadAsStream(), ApiJson.Default.Options);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private List<NamedId> Translate(string path, string parameter, IEnumerable<string> values)
    {
        var queries = values
            .Chunk(ValuesPerCall)
            .Select(batch => Query(batch.Select(value => (parameter, (string?)value))));
        return [.. queries.SelectMany(query => Get<Page<NamedId>>($"{path}?{query}").Items)];
    }

    private T Read<T>(HttpResponseMessage response)
    {
        using (response)
        {
            return TryRead<T>(response) ?? throw UnexpectedAnswerError(response);
        }
    }

    /// <summary>Returns only a successful answer.</summary>
    private HttpResponseMessage Call(
        HttpMethod method,
        string path,
        object? body,
        TimeSpan timeout,
        HttpCompletionOption waitFor = HttpCompletionOption.ResponseContentRead
    )
    {
        var response = Request(method, $"api/v1/{path}", body, timeout, waitFor);
        return response.IsSuccessStatusCode ? response : throw ErrorOf(response);
    }

    private HttpResponseMessage Request(
        HttpMethod method,
        string path,
        object? body,
        TimeSpan timeout,
        HttpCompletionOption waitFor = HttpCompletionOption.ResponseContentRead
    )
    {
        using var request = new HttpRequestMessage(method, new Uri(_target, path));
        if (body is Stream file)
        {
            // A refusal then comes before the file is sent, and not as a broken connection.
            request.Headers.ExpectContinue = true;
            request.Content = new StreamContent(file);
        }
        else if (body is not null)
        {
            var json = JsonSerializer.SerializeToUtf8Bytes(body, body.GetType(), ApiJson.Default);
            request.Content = new ByteArrayContent(json);
            request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        }

        if (Credential is not null)
        {
            RequirePrivate();
            request.Headers.TryAddWithoutValidation("Authorization", Credential());
        }

        try
        {
            using var deadline = new CancellationTokenSource(timeout, TimeProvider.System);
            return _http.Send(request, waitFor, deadline.Token);
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException)
        {
            throw UnreachableError(fault);
        }
    }

    private UserException ErrorOf(HttpResponseMessage response)
    {
        var problem = TryRead<Problem>(response);
        if (problem is not { Code: { } code, Detail: { } reason })
        {
            return UnexpectedAnswerError(response);
        }

        // The first of these are no refusal of the one call: the next call would fail in the same way.
        return response.StatusCode switch
        {
            HttpStatusCode.Unauthorized => new UserException(reason),
            HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError => new ServerAwayException(reason),
            _ => new RefusedException((RefusalCode)code, reason, problem.Dn),
        };
    }

    private ServerAwayException UnreachableError(Exception fault)
    {
        var error = (fault as HttpRequestException)?.HttpRequestError;
        var cause = error is null ? "it does not answer in time" : fault.GetBaseException().Message.TrimEnd('.');
        var advice =
            error == HttpRequestError.SecureConnectionError
                ? "If a private authority issued its certificate, name that authority's file in SSL_CERT_FILE."
                : "Start it with 'ptsldap serve', or set PTSLDAP_URL.";
        var message = $"The server at {server} cannot be reached: {cause}. {advice}";
        return error == HttpRequestError.ConnectionError
            ? new NoServerException(message)
            : new ServerAwayException(message);
    }

    private ServerAwayException UnexpectedAnswerError(HttpResponseMessage response) =>
        new(
            $"{server} gave an answer that is not PtsLdap's (HTTP {(int)response.StatusCode}). "
                + "Check PTSLDAP_URL, and the server's log."
        );
}
