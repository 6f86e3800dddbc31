using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web.Console;

/// <summary>
/// Sends a caller whose session has ended to the sign-in page, and from there back. The request is not carried out
/// anonymously, because its refusal would then name the wrong cause.
/// </summary>
internal static class EndedSession
{
    public static async ValueTask<object?> FilterAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        var http = context.HttpContext;
        var request = http.RequestServices.GetRequiredService<ConsoleRequest>();
        var hasSessionCookie = request.Call.IsConfidential && http.Request.Cookies.ContainsKey(Cookies.Session);
        if (request.IsSignedIn || !hasSessionCookie)
        {
            return await next(context);
        }

        Cookies.Delete(http, Cookies.Session);
        var notice = request.IsForm ? "ended-form" : "ended";
        return request.Redirect($"{PagePaths.SignIn(request.Page)}&done={notice}");
    }
}
