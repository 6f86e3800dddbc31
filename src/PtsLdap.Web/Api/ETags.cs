using Microsoft.Net.Http.Headers;
using Microsoft.OpenApi;

namespace PtsLdap.Web.Api;

/// <summary>Carries versions in the headers ETag and If-Match (RFC 9110).</summary>
internal static class ETags
{
    public static string Of(string version) => $"\"{version}\"";

    /// <summary>Sends no ETag to a caller who may not know the version.</summary>
    public static void Send(HttpResponse response, Answer<string> version)
    {
        if (version.Refusal is null)
        {
            response.Headers.ETag = Of(version.Value);
        }
    }

    /// <summary>The versions that a request accepts. Null if it accepts any.</summary>
    public static List<string>? AcceptedBy(HttpRequest request)
    {
        var header = request.Headers.IfMatch;
        if (header.Count == 0)
        {
            return null;
        }

        if (!EntityTagHeaderValue.TryParseStrictList(header, out var tags))
        {
            throw new BadHttpRequestException("If-Match must hold an ETag as it was sent, with its quotes.");
        }

        // A weak tag counts too, because a proxy that compresses an answer marks its ETag as weak.
        return tags.Contains(EntityTagHeaderValue.Any) ? null : [.. tags.Select(tag => tag.Tag.ToString().Trim('"'))];
    }

    /// <summary>Says in the OpenAPI document that a route's change can be made conditional.</summary>
    /// <param name="source">The operation whose ETag applies.</param>
    public static RouteHandlerBuilder TakesIfMatch(this RouteHandlerBuilder route, string source) =>
        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                var header = new OpenApiParameter
                {
                    Name = HeaderNames.IfMatch,
                    In = ParameterLocation.Header,
                    Description = $"The ETag of {source}. If it is no longer current, nothing is changed.",
                    Schema = new OpenApiSchema { Type = JsonSchemaType.String },
                };
                operation.Parameters = [.. operation.Parameters ?? [], header];
                return Task.CompletedTask;
            }
        );
}
