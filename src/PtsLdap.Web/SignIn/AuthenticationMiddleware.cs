using System.Net.Http.Headers;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.SignIn;

/// <summary>
/// Finds out who is calling, and attaches a <see cref="CallContext"/> to the request. A request with bad credentials in
/// its Authorization header is refused. It is never treated as anonymous.
/// </summary>
internal sealed class AuthenticationMiddleware(
    RequestDelegate next,
    StoreReader store,
    StoreWriter writer,
    CredentialVerifier credentials,
    RequestLimits limits,
    HttpSettings settings
)
{
    public async Task InvokeAsync(HttpContext http)
    {
        var isApi = http.Request.Path.StartsWithSegments("/api");
        var call = CreateAnonymousCall(http, isApi ? ChangeSource.Http : ChangeSource.Console);

        http.Response.Headers.CacheControl = "no-store";
        if (await store.PrepareReadAsync() is { } stale)
        {
            throw new StoreException(stale.Reason);
        }

        var authorization = http.Request.Headers.Authorization;

        // Only the console accepts the cookie, because only its forms carry an anti-forgery token.
        var acceptsCookie = !isApi && call.IsConfidential;
        using (await limits.EnterSignInAsync(call))
        {
            if (authorization.Count > 0)
            {
                call = await AuthenticateByHeaderAsync(call, authorization.ToString(), http.Response);
            }
            else if (acceptsCookie)
            {
                call = AuthenticateByCookie(call, http.Request);
            }
        }

        call.AcceptedVersions = isApi ? ETags.AcceptedBy(http.Request) : null;
        http.Features.Set(call);
        using var turn = await limits.EnterRequestAsync(call);
        await next(http);
    }

    private CallContext CreateAnonymousCall(HttpContext http, ChangeSource source)
    {
        var address = http.Connection.RemoteIpAddress;
        if (address is { IsIPv4MappedToIPv6: true })
        {
            address = address.MapToIPv4();
        }

        var isFromThisHost = address is not null && IPAddress.IsLoopback(address);
        var isConfidential = http.Request.IsHttps || settings.BehindTlsProxy || isFromThisHost;
        var origin = new Origin(Caller.Anonymous, source, address?.ToString());
        return new CallContext(store, writer, origin, isConfidential) { Aborted = http.RequestAborted };
    }

    private async Task<CallContext> AuthenticateByHeaderAsync(CallContext call, string header, HttpResponse response)
    {
        call.RequireConfidentialConnection();
        if (AuthenticationHeaderValue.TryParse(header, out var parsed) && parsed.Parameter is { } credential)
        {
            switch (parsed.Scheme.ToLowerInvariant())
            {
                case "bearer":
                    var tokenHolder = await credentials.VerifyTokenAsync(credential, call.Origin);
                    return call.WithCaller(tokenHolder);
                case "negotiate":
                    var ticket = await credentials.VerifyTicketAsync(credential, call.Origin);
                    if (ticket.Reply is not null)
                    {
                        response.Headers.WWWAuthenticate = $"Negotiate {ticket.Reply}";
                    }

                    return call.WithCaller(ticket.Caller, hasKerberosTicket: true);
            }
        }

        throw new SignInException("The Authorization header must be 'Bearer TOKEN' or 'Negotiate TICKET'.");
    }

    /// <summary>Without a valid cookie the caller stays anonymous, and can reach the sign-in page.</summary>
    private CallContext AuthenticateByCookie(CallContext call, HttpRequest request)
    {
        if (request.Cookies[Cookies.Session] is not { } token)
        {
            return call;
        }

        var validToken = credentials.FindToken(token);
        return validToken is null ? call : call.WithCaller(validToken.Value.Caller);
    }
}
