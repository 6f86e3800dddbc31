using Microsoft.AspNetCore.Antiforgery;
using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web.Console;

/// <summary>Refuses every form that does not come from this console and this session.</summary>
internal static class AntiForgery
{
    public const string FieldName = "proof";

    public static async ValueTask<object?> RequireTokenAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        var http = context.HttpContext;
        if (!HttpMethods.IsPost(http.Request.Method) || await IsFromConsoleAsync(http))
        {
            return await next(context);
        }

        // The first click of a double click has signed in or out already.
        var request = http.RequestServices.GetRequiredService<ConsoleRequest>();
        if (http.Request.Path.StartsWithSegments(request.IsSignedIn ? "/signin" : "/signout"))
        {
            var state = request.IsSignedIn
                ? $"You are signed in as {request.Call.Caller.Name}."
                : "You are signed out.";
            return request.Redirect(SignInRoutes.NextPageOf(request), Notice.Plain(state));
        }

        throw new BadHttpRequestException(
            "Nothing was changed. This form is from a session that has ended, or did not come from this console. "
                + "Open the page again, and then try once more."
        );
    }

    private static async Task<bool> IsFromConsoleAsync(HttpContext http)
    {
        // Some clients do not send this header. "none" means that the user started the request, and not a page.
        var isFromOtherOrigin =
            http.Request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none");
        if (isFromOtherOrigin || !http.Request.HasFormContentType)
        {
            return false;
        }

        try
        {
            await http.Request.ReadFormAsync(http.RequestAborted);
        }
        // A BadHttpRequestException is an IOException too, and already says what is wrong.
        catch (Exception fault)
            when (fault
                    is InvalidDataException
                        or NotSupportedException
                        or (IOException and not BadHttpRequestException)
            )
        {
            throw new BadHttpRequestException("The form cannot be read.");
        }

        try
        {
            return await http.RequestServices.GetRequiredService<IAntiforgery>().IsRequestValidAsync(http);
        }
        catch (AntiforgeryValidationException)
        {
            return false;
        }
    }
}
