using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;

namespace PtsLdap.Web.Api;

/// <summary>Marks a route whose body may be larger than <see cref="WebServer.MaxRequestBytes"/>.</summary>
/// <param name="Check">Says why the caller cannot use the route, whatever the body. It gets the id in the path.</param>
internal sealed record LargeBody(int MaxBytes, Func<CallContext, EntryId, Refusal?> Check);

/// <summary>Settles how large a request's body may be, and how its text is encoded, before it is read.</summary>
internal sealed class RequestBodyMiddleware(RequestDelegate next, RequestLimits limits)
{
    public Task InvokeAsync(HttpContext http)
    {
        NormalizeCharset(http.Request);
        var isSmall = http.Request.ContentLength <= WebServer.MaxRequestBytes;
        if (isSmall || http.GetEndpoint()?.Metadata.GetMetadata<LargeBody>() is not { } largeBody)
        {
            return next(http);
        }

        var call = http.Features.GetRequiredFeature<CallContext>();
        if (!call.LatestView().IsSignedIn)
        {
            return next(http);
        }

        // A body of unknown length keeps the small limit. If it is small, the operation refuses it, and audits that.
        if (largeBody.Check(call, IdInPath(http)) is { } refusal)
        {
            return http.Request.ContentLength is null ? next(http) : throw new RefusedRequestException(refusal);
        }

        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = largeBody.MaxBytes;
        return limits.RunWithLargeBodyAsync(call, () => next(http));
    }

    private static EntryId IdInPath(HttpContext http) =>
        int.TryParse((string?)http.GetRouteValue("id"), CultureInfo.InvariantCulture, out var id)
            ? new EntryId(id)
            : EntryId.None;

    /// <summary>ASP.NET Core throws on a charset that is in quotes, or that it does not know.</summary>
    private static void NormalizeCharset(HttpRequest request)
    {
        if (!MediaTypeHeaderValue.TryParse(request.ContentType, out var type) || !type.Charset.HasValue)
        {
            return;
        }

        type.Charset = EncodingNamed(HeaderUtilities.RemoveQuotes(type.Charset).ToString()).WebName;
        request.ContentType = type.ToString();
    }

    private static Encoding EncodingNamed(string name)
    {
        try
        {
            var isUtf8WithoutHyphen = name.Equals("utf8", StringComparison.OrdinalIgnoreCase);
            return isUtf8WithoutHyphen ? Encoding.UTF8 : Encoding.GetEncoding(name);
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new BadHttpRequestException(
                "The charset of the body is not supported. Send it as UTF-8.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }
    }
}
