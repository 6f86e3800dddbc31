namespace PtsLdap.Web.Console;

/// <summary>The console's cookies. Every node can read them.</summary>
internal static class Cookies
{
    public const string Session = "ptsldap_session";

    /// <summary>The anti-forgery secret.</summary>
    public const string Visitor = "ptsldap_visitor";

    /// <summary>The page on which a session ended. A sign-in link knows nothing of it.</summary>
    public const string NextPage = "ptsldap_next";

    /// <summary>What the latest form has done.</summary>
    public const string Notice = "ptsldap_notice";

    public static void Set(HttpContext http, string name, string value) =>
        http.Response.Cookies.Append(name, value, OptionsFor(http));

    public static void Delete(HttpContext http, string name)
    {
        if (http.Request.Cookies.ContainsKey(name))
        {
            http.Response.Cookies.Delete(name, OptionsFor(http));
        }
    }

    public static bool MustBeSecure(HttpRequest request, HttpSettings settings)
    {
        // Some browsers drop a secure cookie that comes over plain HTTP, even on loopback.
        // Loopback is the only place where it is safe to leave the flag out.
        var isLoopback = request.Host.Host is "127.0.0.1" or "localhost" or "[::1]";

        // A proxy may put the server's own address in place of the host that the browser named. By default, nginx does.
        // The header can only make a cookie stricter, so it is believed from anyone.
        var isBehindProxy = settings.BehindTlsProxy || request.Headers["X-Forwarded-Proto"] == "https";
        return request.IsHttps || isBehindProxy || !isLoopback;
    }

    private static CookieOptions OptionsFor(HttpContext http) =>
        new()
        {
            Path = http.Request.PathBase.HasValue ? http.Request.PathBase.Value : "/",
            HttpOnly = true,
            SameSite = SameSiteMode.Lax,
        };
}
