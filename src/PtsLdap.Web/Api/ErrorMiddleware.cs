using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Sync.Ldap;
using PtsLdap.Web.Console;
using PtsLdap.Web.Console.Pages;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Api;

/// <summary>
/// Turns an unreadable request, a failed sign-in, or an unreachable store or directory into a reply that names the
/// cause. The API replies with problem details, and the console with a page.
/// </summary>
internal sealed partial class ErrorMiddleware(RequestDelegate next, Kerberos kerberos, ILogger<ErrorMiddleware> log)
{
    public async Task InvokeAsync(HttpContext http)
    {
        try
        {
            await next(http);
            await ExplainEmptyErrorAsync(http);
        }
        catch (BadHttpRequestException badRequest)
        {
            var reason = BadRequestText.Of(badRequest);
            await ReplyAsync(http, new Refusal(RefusalCode.BadArgument, reason), badRequest.StatusCode);
        }
        catch (RefusedRequestException refused)
        {
            http.Response.Headers.RetryAfter = refused.Refusal.RetryAfterSeconds?.ToString(
                CultureInfo.InvariantCulture
            );
            await ReplyAsync(http, refused.Refusal);
        }
        catch (SignInException failure)
        {
            if (failure.Status == StatusCodes.Status401Unauthorized)
            {
                http.Response.Headers.WWWAuthenticate = Challenges();
            }

            await ReplyAsync(http, Refusal.Denied(failure.Message), failure.Status);
        }
        catch (Exception fault)
            when (fault
                    is StoreException
                        or System.Security.Cryptography.CryptographicException { InnerException: StoreException }
            )
        {
            // The exception's message is not sent, because it may name hosts and logins, and the caller may be anyone.
            const string Reason = "The store cannot be reached just now. The server's log says why.";
            await ReplyAsync(http, new Refusal(RefusalCode.Unavailable, Reason));
        }
        catch (DirectoryFaultException fault)
        {
            var call = http.Features.Get<CallContext>();
            var isAuditor = call is not null && call.View.IsAuditor;
            var reason = isAuditor ? fault.Message : "The directory cannot be reached just now.";
            await ReplyAsync(http, new Refusal(RefusalCode.Unavailable, reason), StatusCodes.Status502BadGateway);
        }
        catch (OperationCanceledException) when (IsClientWaitingForReply(http))
        {
            await ReplyAsync(http, new Refusal(RefusalCode.Unavailable, "The server is stopping."));
        }
        catch (Exception fault) when (IsClientWaitingForReply(http))
        {
            // The route's pattern is logged, and not the path, which is the caller's text.
            LogFault(log, http.GetEndpoint()?.DisplayName, fault);
            var refusal = new Refusal(RefusalCode.DatabaseFailed, "The server has a fault. Its log says more.");
            await ReplyAsync(http, refusal, StatusCodes.Status500InternalServerError);
        }
    }

    private static bool IsClientWaitingForReply(HttpContext http) =>
        !http.RequestAborted.IsCancellationRequested && !http.Response.HasStarted;

    /// <summary>ASP.NET Core sends only a status for an unknown path, a wrong method or too large a body.</summary>
    private static async Task ExplainEmptyErrorAsync(HttpContext http)
    {
        var status = http.Response.StatusCode;
        var isEmptyError = !http.Response.HasStarted && status >= StatusCodes.Status400BadRequest;
        if (!isEmptyError)
        {
            return;
        }

        // After a refused form, the browser's address bar has the form's path, which only takes a POST.
        var opensFormsPath = status == StatusCodes.Status405MethodNotAllowed && HttpMethods.IsGet(http.Request.Method);
        if (opensFormsPath && !http.Request.Path.StartsWithSegments("/api"))
        {
            http.Response.Redirect($"{http.Request.PathBase}{PagePaths.StartOf(http.Request.Path)}");
        }
        else
        {
            await ReplyAsync(http, new Refusal(RefusalCode.BadArgument, ReasonFor(http)), status);
        }
    }

    private static async Task ReplyAsync(HttpContext http, Refusal refusal, int? status = null)
    {
        if (http.Response.HasStarted)
        {
            // The connection is closed, so that the client cannot mistake part of a reply for the whole.
            http.Abort();
            return;
        }

        IResult reply;
        if (http.Request.Path.StartsWithSegments("/api"))
        {
            reply = Problems.Of(refusal, status);
        }
        else
        {
            var request = http.RequestServices.GetRequiredService<ConsoleRequest>();
            reply = await request.ShowAsync<Refused>(refusal.Reason, status ?? Problems.StatusOf(refusal));
        }

        await reply.ExecuteAsync(http);
    }

    private static string ReasonFor(HttpContext http) =>
        http.Response.StatusCode switch
        {
            StatusCodes.Status413PayloadTooLarge => $"This request's body has at most {BodyLimitOf(http)} bytes.",
            StatusCodes.Status415UnsupportedMediaType => "The body must be sent as application/json.",
            var status => $"{ReasonPhrases.GetReasonPhrase(status)}.",
        };

    private static long? BodyLimitOf(HttpContext http) =>
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize;

    [LoggerMessage(500, LogLevel.Error, "An unexpected fault in {Route}.")]
    private static partial void LogFault(ILogger log, string? route, Exception exception);

    /// <summary>Many clients send a Kerberos ticket only after this challenge (RFC 4559).</summary>
    private string[] Challenges() => kerberos.IsOffered ? ["Negotiate", "Bearer"] : ["Bearer"];
}
