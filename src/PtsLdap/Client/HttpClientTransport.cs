using System.Net.Http.Headers;

namespace PtsLdap.Client;

/// <summary>Calls any server, with .NET's own HTTP client.</summary>
internal sealed class HttpClientTransport : IHttpTransport
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    private readonly HttpClient _http;

    public HttpClientTransport(Uri server)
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
        _http = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

    public HttpAnswer Send(HttpCall call)
    {
        using var request = new HttpRequestMessage(HttpMethod.Parse(call.Method), call.Url);
        if (call.Json is not null)
        {
            request.Content = new ByteArrayContent(call.Json);
            request.Content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        }

        if (call.Authorization is not null)
        {
            request.Headers.TryAddWithoutValidation("Authorization", call.Authorization);
        }

        try
        {
            using var deadline = new CancellationTokenSource(call.Timeout);
            using var response = _http.Send(request, deadline.Token);
            using var body = new MemoryStream();
            response.Content.ReadAsStream().CopyTo(body);
            return new HttpAnswer((int)response.StatusCode, body.ToArray());
        }
        catch (Exception fault) when (fault is HttpRequestException or OperationCanceledException)
        {
            throw new TransportException(FailureOf(fault), fault.GetBaseException().Message);
        }
    }

    public void Dispose() => _http.Dispose();

    private static TransportFailure FailureOf(Exception fault) =>
        fault switch
        {
            OperationCanceledException => TransportFailure.TimedOut,
            HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } =>
                TransportFailure.TlsFailed,
            HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError } =>
                TransportFailure.NotConnected,
            _ => TransportFailure.Other,
        };
}
