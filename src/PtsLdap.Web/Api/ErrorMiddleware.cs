using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web;

/// <summary>Answers a request that cannot be read, or a store or directory that cannot be reached, with a problem that names the cause.</summary>
internal sealed class ErrorMiddleware(RequestDelegate next)
{
    public async Task InvokeAsync(HttpContext http)
    {
        try
        {
            await next(http);

            // The framework refuses an unknown path, a wrong method and a body that is too large without a word.
            if (http.Response is { HasStarted: false, StatusCode: >= 400 and var status })
            {
                await ReplyAsync(http, new Refusal(RefusalCode.BadArgument, Explain(status)), status);
            }
        }
        catch (BadHttpRequestException bad)
        {
            var reason = bad.InnerException is JsonException json
                ? $"The body is not the JSON that this call takes: {json.Message}"
                : bad.Message;
            await ReplyAsync(http, new Refusal(RefusalCode.BadArgument, reason), bad.StatusCode);
        }
        catch (SignInException refused)
        {
            if (refused.Status == StatusCodes.Status401Unauthorized)
            {
                http.Response.Headers.WWWAuthenticate = "Bearer";
            }

            await ReplyAsync(http, Refusal.Denied(refused.Message), refused.Status);
        }
        catch (StoreException)
        {
            // The cause may name hosts and logins, and the caller may be anyone.
            await ReplyAsync(
                http,
                new Refusal(RefusalCode.Unavailable, "The store cannot be reached just now. The server's log says why.")
            );
        }
        catch (DirectoryFaultException fault)
        {
            var reason = http.Features.Get<CallContext>() is { View.IsAdministrator: true }
                ? fault.Message
                : "The directory cannot be reached just now.";
            await ReplyAsync(http, new Refusal(RefusalCode.Unavailable, reason), StatusCodes.Status502BadGateway);
        }
        catch (OperationCanceledException)
            when (!http.RequestAborted.IsCancellationRequested && !http.Response.HasStarted)
        {
            await ReplyAsync(http, new Refusal(RefusalCode.Unavailable, "The server is stopping."));
        }
    }

    private static async Task ReplyAsync(HttpContext http, Refusal refusal, int? status = null)
    {
        if (http.Response.HasStarted)
        {
            // Half an answer must not pass for a whole one.
            http.Abort();
            return;
        }

        var reply = http.Request.Path.StartsWithSegments("/api")
            ? Problems.Of(refusal, status)
            : await http
                .RequestServices.GetRequiredService<ConsoleRequest>()
                .ShowAsync<Pages.Refused>(refusal.Reason, status ?? Problems.StatusOf(refusal.Code));
        await reply.ExecuteAsync(http);
    }

    private static string Explain(int status) =>
        status switch
        {
            StatusCodes.Status413PayloadTooLarge => $"A request's body has at most {HttpDoor.MaxRequestBytes} bytes.",
            StatusCodes.Status415UnsupportedMediaType => "The body must be sent as application/json.",
            _ => $"{Microsoft.AspNetCore.WebUtilities.ReasonPhrases.GetReasonPhrase(status)}.",
        };
}
