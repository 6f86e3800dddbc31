using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web.Console;

/// <summary>The console's two cookies. No node keeps any state for them, so every node can check them.</summary>
internal static class Cookies
{
    /// <summary>This cookie holds a token that the store issued.</summary>
    public const string Session = "ptsldap_session";

    /// <summary>This cookie holds a random secret for the forms of a visitor who has not signed in.</summary>
    public const string Visitor = "ptsldap_visitor";

    public static void Set(HttpContext http, string name, string value) =>
        http.Response.Cookies.Append(name, value, OptionsFor(http));

    public static void Delete(HttpContext http, string name) => http.Response.Cookies.Delete(name, OptionsFor(http));

    private static CookieOptions OptionsFor(HttpContext http)
    {
        // Some browsers drop a secure cookie that comes over plain HTTP, even on loopback.
        // Loopback is the only place where it is safe to leave the flag out.
        var isLoopback = http.Request.Host.Host is "127.0.0.1" or "localhost" or "[::1]";

        // A proxy may put the server's own address in place of the host that the browser named. By default, nginx does.
        var isBehindProxy =
            http.RequestServices.GetRequiredService<HttpSettings>().BehindTlsProxy
            // The header can only make a cookie stricter, so it is believed from anyone.
            || http.Request.Headers["X-Forwarded-Proto"] == "https";
        return new CookieOptions
        {
            Path = http.Request.PathBase.HasValue ? http.Request.PathBase.Value : "/",
            HttpOnly = true,
            SameSite = SameSiteMode.Lax,
            Secure = http.Request.IsHttps || isBehindProxy || !isLoopback,
        };
    }
}
