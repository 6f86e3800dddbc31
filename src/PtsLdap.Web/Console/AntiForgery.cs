using System.Buffers.Text;
using System.Security.Cryptography;
using PtsLdap.Features.Tokens;

namespace PtsLdap.Web.Console;

/// <summary>
/// Protects the console against cross-site request forgery. Each form sends back a token that is derived from a cookie.
/// Another site cannot read the cookie, so it cannot make the token. Every node can check it without stored state.
/// </summary>
internal static class AntiForgery
{
    public const string FieldName = "proof";

    /// <summary>This sets the visitor's cookie if the request came with neither cookie.</summary>
    public static string TokenFor(HttpContext http)
    {
        var secret = http.Request.Cookies[Cookies.Session] ?? http.Request.Cookies[Cookies.Visitor];
        if (secret is null)
        {
            secret = TokenStore.NewSecret();
            Cookies.Set(http, Cookies.Visitor, secret);
        }

        var hash = HMACSHA256.HashData(key: Encoding.UTF8.GetBytes(secret), source: "form"u8);
        return Base64Url.EncodeToString(hash);
    }

    /// <summary>The endpoint filter that refuses every POST without the right token.</summary>
    public static async ValueTask<object?> RequireTokenAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        var http = context.HttpContext;
        if (HttpMethods.IsPost(http.Request.Method) && !await IsFormFromConsoleAsync(http))
        {
            throw new BadHttpRequestException(
                "Nothing was changed. This form is from a session that has ended, or did not come from this console. "
                    + "Open the page again, and then try once more."
            );
        }

        return await next(context);
    }

    private static async Task<bool> IsFormFromConsoleAsync(HttpContext http)
    {
        if (!http.Request.HasFormContentType)
        {
            return false;
        }

        var form = await ReadFormAsync(http);

        // Some clients do not send this header. "none" means that the user started the request, and not a page.
        var fetchSite = http.Request.Headers["Sec-Fetch-Site"].ToString();
        var isFromOtherOrigin = fetchSite is not ("" or "same-origin" or "none");
        if (isFromOtherOrigin)
        {
            return false;
        }

        var sentToken = Encoding.UTF8.GetBytes(form[FieldName].ToString());
        var expectedToken = Encoding.UTF8.GetBytes(TokenFor(http));
        return CryptographicOperations.FixedTimeEquals(sentToken, expectedToken);
    }

    private static async Task<IFormCollection> ReadFormAsync(HttpContext http)
    {
        try
        {
            return await http.Request.ReadFormAsync(http.RequestAborted);
        }
        catch (Exception fault) when (IsBadForm(fault))
        {
            throw new BadHttpRequestException("The form cannot be read.");
        }
    }

    /// <summary>A BadHttpRequestException is an IOException too, and already says what is wrong.</summary>
    private static bool IsBadForm(Exception fault) =>
        fault is InvalidDataException or NotSupportedException or (IOException and not BadHttpRequestException);
}
