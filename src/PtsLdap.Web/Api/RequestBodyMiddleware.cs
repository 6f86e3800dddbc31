using Microsoft.AspNetCore.Http.Features;
using Microsoft.Net.Http.Headers;

namespace PtsLdap.Web.Api;

/// <summary>Marks a route whose body may be larger than <see cref="WebServer.MaxRequestBytes"/>.</summary>
internal sealed record LargeBody(int MaxBytes);

/// <summary>Settles how large a request's body may be, and how its text is encoded, before it is read.</summary>
internal sealed class RequestBodyMiddleware(RequestDelegate next)
{
    public Task InvokeAsync(HttpContext http)
    {
        SetLimit(http);
        NormalizeCharset(http.Request);
        return next(http);
    }

    /// <summary>A caller who has not signed in keeps the small limit, and so cannot fill the memory.</summary>
    private static void SetLimit(HttpContext http)
    {
        var largeBody = http.GetEndpoint()?.Metadata.GetMetadata<LargeBody>();
        var isSignedIn = http.Features.GetRequiredFeature<CallContext>().View.IsSignedIn;
        if (largeBody is not null && isSignedIn)
        {
            http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = largeBody.MaxBytes;
        }
    }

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
