using System.Net;
using System.Net.Http.Headers;

namespace PtsLdap.Web;

/// <summary>Finds out who is calling. Credentials in a header that do not hold are refused; they never fall back to anonymous.</summary>
internal sealed class AuthenticationMiddleware(
    RequestDelegate next,
    CellStore store,
    CredentialVerifier credentials,
    HttpSettings settings
)
{
    public async Task InvokeAsync(HttpContext http)
    {
        var address = http.Connection.RemoteIpAddress is { IsIPv4MappedToIPv6: true } mapped
            ? mapped.MapToIPv4()
            : http.Connection.RemoteIpAddress;
        var isPrivate =
            http.Request.IsHttps || settings.BehindTlsProxy || (address is not null && IPAddress.IsLoopback(address));
        var isApi = http.Request.Path.StartsWithSegments("/api");
        var call = new Call(
            store,
            new Origin(Caller.Anonymous, isApi ? Door.Http : Door.Console, address?.ToString()),
            isPrivate
        );
        http.Response.Headers.CacheControl = "no-store";
        if (await store.PrepareReadAsync() is { } stale)
        {
            throw new StoreException(stale.Reason);
        }

        // The cookie counts only in the console, where every form carries a proof that it came from there.
        if (http.Request.Headers.Authorization is { Count: > 0 } header)
        {
            call = await ProveAsync(call, header.ToString());
        }
        else if (
            !isApi
            && isPrivate
            && http.Request.Cookies[Cookies.Session] is { } token
            && credentials.Recognise(token) is var (caller, _)
        )
        {
            call = call.As(caller);
        }

        http.Features.Set(call);
        await next(http);
    }

    private async Task<Call> ProveAsync(Call call, string header)
    {
        call.RequirePrivacy();
        var given = AuthenticationHeaderValue.TryParse(header, out var parsed) ? parsed : null;
        return (given?.Scheme.ToLowerInvariant(), given?.Parameter) switch
        {
            ("bearer", { } token) => call.As(await credentials.TokenAsync(token, call.Origin)),
            ("negotiate", { } ticket) => call.As(await credentials.TicketAsync(ticket, call.Origin), byTicket: true),
            _ => throw new SignInException("The Authorization header must be 'Bearer TOKEN' or 'Negotiate TICKET'."),
        };
    }
}
