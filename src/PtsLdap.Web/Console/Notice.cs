using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;

namespace PtsLdap.Web.Console;

/// <summary>
/// What a form has done, for the page that follows it. It travels in a protected cookie and is shown once, so no link and
/// no reload can claim that something has happened.
/// </summary>
/// <param name="CssClass">good, warn, or empty for a plain fact.</param>
internal sealed record Notice(string CssClass, string Text)
{
    // A cookie holds 4,096 bytes, and a letter may take several.
    private const int MaxLength = 700;

    public static Notice Good(string text) => new("good", text);

    public static Notice Warning(string text) => new("warn", text);

    public static Notice Plain(string text) => new("", text);

    public static Notice? Take(HttpContext http)
    {
        if (http.Request.Cookies[Cookies.Notice] is not { } cookie)
        {
            return null;
        }

        Cookies.Delete(http, Cookies.Notice);
        try
        {
            var parts = ProtectorOf(http).Unprotect(cookie).Split(' ', 2);
            return new Notice(parts[0], parts[1]);
        }
        catch (CryptographicException)
        {
            return null;
        }
    }

    /// <summary>Adds what was left out, which makes it a warning.</summary>
    /// <param name="leftOut">One line for each, with the reason.</param>
    public Notice Except(IReadOnlyList<string> leftOut) =>
        leftOut.Count == 0
            ? this
            : Warning($"{Text} Left out ({Display.Count(leftOut.Count)}): {string.Join(' ', leftOut.Take(MaxLength))}");

    public IResult After(IResult redirect) => new Reply(this, redirect);

    private static IDataProtector ProtectorOf(HttpContext http) =>
        http.RequestServices.GetDataProtector(nameof(Notice));

    private sealed record Reply(Notice Notice, IResult Redirect) : IResult
    {
        public Task ExecuteAsync(HttpContext httpContext)
        {
            var isLong = Notice.Text.Length > MaxLength;
            var text = isLong ? $"{Notice.Text[..MaxLength].TrimEnd(' ')}…" : Notice.Text;

            // A name may hold bytes that are no UTF-8.
            var readable = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text));
            Cookies.Set(httpContext, Cookies.Notice, ProtectorOf(httpContext).Protect($"{Notice.CssClass} {readable}"));
            return Redirect.ExecuteAsync(httpContext);
        }
    }
}
