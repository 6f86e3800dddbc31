using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web.Console;

/// <summary>
/// Sends a caller whose session has ended to the sign-in page, and from there back. The request is not carried out
/// anonymously, because its refusal would then name the wrong cause. As metadata, it marks the routes that do so.
/// </summary>
internal sealed class EndedSession
{
    public static Task RedirectAsync(HttpContext http, RequestDelegate next)
    {
        if (http.GetEndpoint()?.Metadata.GetMetadata<EndedSession>() is null)
        {
            return next(http);
        }

        var request = http.RequestServices.GetRequiredService<ConsoleRequest>();
        var hasSessionCookie = request.Call.IsConfidential && http.Request.Cookies.ContainsKey(Cookies.Session);
        if (request.IsSignedIn || !hasSessionCookie)
        {
            return next(http);
        }

        Cookies.Delete(http, Cookies.Session);
        Cookies.Set(http, Cookies.NextPage, request.Page);
        var text = request.IsForm
            ? "Your session has ended, so nothing was changed. Sign in again, and then repeat the step."
            : "Your session has ended. Sign in again, and you will be back on your page.";
        return request.Redirect(PagePaths.SignIn(request.Page), Notice.Warning(text)).ExecuteAsync(http);
    }
}
