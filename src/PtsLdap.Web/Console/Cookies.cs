using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace PtsLdap.Web;

/// <summary>The console's two cookies, and the anti-forgery token that is derived from them. Nothing is kept on a node, so any node can check them.</summary>
internal static class Cookies
{
    /// <summary>Holds a token of the store.</summary>
    public const string Session = "ptsldap_session";

    /// <summary>Holds a random value for a visitor who has no session.</summary>
    public const string Visitor = "ptsldap_visitor";

    public const string ProofField = "proof";

    /// <summary>What a form must send back. Another site cannot read the cookie, and so cannot make this.</summary>
    public static string ProofFor(HttpContext http)
    {
        var secret = http.Request.Cookies[Session] ?? http.Request.Cookies[Visitor];
        if (secret is null)
        {
            Set(http, Visitor, secret = Tokens.NewSecret());
        }

        return Base64Url.EncodeToString(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), "form"u8));
    }

    public static bool IsProven(HttpContext http, IFormCollection form) =>
        http.Request.Headers["Sec-Fetch-Site"].ToString() is "" or "same-origin" or "none"
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(form[ProofField].ToString()),
            Encoding.UTF8.GetBytes(ProofFor(http))
        );

    public static void Set(HttpContext http, string name, string value) =>
        http.Response.Cookies.Append(name, value, OptionsFor(http));

    public static void Delete(HttpContext http, string name) => http.Response.Cookies.Delete(name, OptionsFor(http));

    /// <summary>Not every browser keeps a secure cookie from plain HTTP on loopback, which is the one place where that is safe.</summary>
    private static CookieOptions OptionsFor(HttpContext http) =>
        new()
        {
            HttpOnly = true,
            SameSite = SameSiteMode.Lax,
            Secure = http.Request.IsHttps || http.Request.Host.Host is not ("127.0.0.1" or "localhost" or "[::1]"),
        };
}
