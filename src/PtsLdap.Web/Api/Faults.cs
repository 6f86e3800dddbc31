using System.Text.Json;

namespace PtsLdap.Web;

/// <summary>Answers a request that cannot be read, or a store or directory that cannot be reached, with a problem that names the cause.</summary>
internal sealed class Faults(RequestDelegate next)
{
    public async Task InvokeAsync(HttpContext http)
    {
        try
        {
            await next(http);
        }
        catch (BadHttpRequestException bad)
        {
            var reason = bad.InnerException is JsonException json ? $"The body is not the JSON that this call takes: {json.Message}" : bad.Message;
            await Problems.Of(new Refusal(RefusalCode.BadArgument, reason), bad.StatusCode).ExecuteAsync(http);
        }
        catch (StoreException)
        {
            // The cause may name hosts and logins, and the caller may be anyone.
            await Problems.Of(new Refusal(RefusalCode.Unavailable, "The store cannot be reached just now. The server's log says why.")).ExecuteAsync(http);
        }
        catch (DirectoryFaultException fault)
        {
            await Problems.Of(new Refusal(RefusalCode.Unavailable, fault.Message), StatusCodes.Status502BadGateway).ExecuteAsync(http);
        }
        catch (OperationCanceledException) when (!http.RequestAborted.IsCancellationRequested && !http.Response.HasStarted)
        {
            await Problems.Of(new Refusal(RefusalCode.Unavailable, "The server is stopping.")).ExecuteAsync(http);
        }
    }
}
