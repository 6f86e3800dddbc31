using System.Net;
using System.Text;
using System.Text.Json;

namespace PtsLdap.Web.Tests;

internal sealed record Reply(HttpStatusCode Status, string Body, string? ContentType, string? Cookie)
{
    public JsonElement Json => JsonElement.Parse(Body);

    /// <summary>The values of each header, joined by commas.</summary>
    public required Dictionary<string, string> Headers { get; init; }
}

internal static class Http
{
    private static readonly HttpClient Client = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            UseCookies = false,
        }
    );

    /// <param name="request">The method and the URL, apart by a space.</param>
    /// <param name="json">The body: JSON, or a form if it begins with a letter.</param>
    /// <param name="headers">Each as <c>Name: value</c>.</param>
    public static Reply Send(string request, string? json = null, params string[] headers)
    {
        using var message = new HttpRequestMessage(new HttpMethod(request.Split(' ')[0]), request.Split(' ')[1]);
        message.Content = json is null
            ? null
            : new StringContent(
                json,
                Encoding.UTF8,
                char.IsLetter(json[0]) ? "application/x-www-form-urlencoded" : "application/json"
            );
        foreach (var header in headers.Select(header => header.Split(": ", 2)))
        {
            if (!message.Headers.TryAddWithoutValidation(header[0], header[1]))
            {
                message.Content?.Headers.Remove(header[0]);
                message.Content?.Headers.TryAddWithoutValidation(header[0], header[1]);
            }
        }

        using var response = Client.Send(message);
        var cookie = response.Headers.TryGetValues("Set-Cookie", out var cookies) ? cookies.First() : null;
        return new Reply(
            response.StatusCode,
            response.Content.ReadAsStringAsync().Result,
            response.Content.Headers.ContentType?.MediaType,
            cookie
        )
        {
            Headers = response.Headers.NonValidated.ToDictionary(header => header.Key, header => $"{header.Value}"),
        };
    }

    /// <param name="request">The method and the path under /api/v1, apart by a space.</param>
    public static Reply Api(
        this TestServer server,
        string request,
        string? json = null,
        string? user = null,
        params string[] headers
    ) =>
        Send(
            request.Replace(" ", $" {server.Url}/api/v1"),
            json,
            user is null ? headers : [$"Authorization: Bearer {server.TokenOf(user)}", .. headers]
        );
}
