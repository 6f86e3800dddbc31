using System.Net;
using System.Net.Http.Headers;

namespace PtsLdap.Web;

/// <summary>Finds out who is calling. Credentials that do not hold are refused; they never fall back to anonymous.</summary>
internal sealed class Authentication(RequestDelegate next, CellStore store, OperatorToken operatorToken, HttpSettings settings)
{
    public Task InvokeAsync(HttpContext http)
    {
        var address = http.Connection.RemoteIpAddress is { IsIPv4MappedToIPv6: true } mapped ? mapped.MapToIPv4() : http.Connection.RemoteIpAddress;
        var caller = Caller.Anonymous;
        if (http.Request.Headers.Authorization is { Count: > 0 } header)
        {
            if (!http.Request.IsHttps && !settings.BehindTlsProxy && !(address is not null && IPAddress.IsLoopback(address)))
                return Reject(http, "Credentials are not taken over plain HTTP from another host. Use https, or set Http.BehindTlsProxy if a proxy ends TLS.");
            if (!AuthenticationHeaderValue.TryParse(header, out var given) || !given.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) || given.Parameter is not { } token)
                return Reject(http, "The Authorization header must be 'Bearer TOKEN'.");
            if ((operatorToken.Is(token) ? Caller.Superuser : store.Tokens.Authenticate(token)) is not { } holder)
                return Reject(http, "The token is unknown, expired or revoked. Get a new one, and run 'ptsldap login'.");
            caller = holder;
        }

        http.Response.Headers.CacheControl = "no-store";
        http.Features.Set(new Call(store, new Origin(caller, Door.Http, address?.ToString())));
        return next(http);
    }

    private static Task Reject(HttpContext http, string reason)
    {
        http.Response.Headers.WWWAuthenticate = "Bearer";
        return Problems.Of(Refusal.Denied(reason), StatusCodes.Status401Unauthorized).ExecuteAsync(http);
    }
}
