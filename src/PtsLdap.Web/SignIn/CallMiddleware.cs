using Microsoft.AspNetCore.Authentication;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.SignIn;

/// <summary>Attaches a <see cref="CallContext"/> to the request, and waits for the caller's turn.</summary>
internal sealed class CallMiddleware(
    RequestDelegate next,
    StoreReader store,
    StoreWriter writer,
    RequestLimits limits,
    HttpSettings settings,
    Microsoft.Extensions.Hosting.IHostApplicationLifetime lifetime
)
{
    public async Task InvokeAsync(HttpContext http)
    {
        var isApi = http.Request.Path.StartsWithSegments("/api");
        var call = CreateAnonymousCall(http, isApi);
        http.Features.Set(call);
        http.Response.Headers.CacheControl = "no-store";
        if (await store.PrepareReadAsync() is { } stale)
        {
            throw new StoreException(stale.Reason);
        }

        using (await limits.EnterSignInAsync(call))
        {
            if ((await http.AuthenticateAsync()).Principal?.Identity is CallerIdentity identity)
            {
                call = call.WithCaller(identity.Caller, identity.HasKerberosTicket);
            }
        }

        if (call.Caller.Scope is { ImportsAcls: true } scope && !AclEndpoints.IsImport(http))
        {
            throw new RefusedRequestException(scope.Refusal);
        }

        call.AcceptedVersions = isApi ? ETags.AcceptedBy(http.Request) : null;
        http.Features.Set(call);
        using var turn = await limits.EnterRequestAsync(call);
        await next(http);
    }

    private CallContext CreateAnonymousCall(HttpContext http, bool isApi)
    {
        var address = http.Connection.RemoteIpAddress;
        if (address is { IsIPv4MappedToIPv6: true })
        {
            address = address.MapToIPv4();
        }

        var isFromThisHost = address is not null && IPAddress.IsLoopback(address);
        var isConfidential = http.Request.IsHttps || settings.BehindTlsProxy || isFromThisHost;
        var origin = new Origin(
            Caller.Anonymous,
            isApi ? ChangeSource.Http : ChangeSource.Console,
            address?.ToString()
        );

        // At a double click, a browser gives up the first request. The second then needs its result.
        var isForm = !isApi && HttpMethods.IsPost(http.Request.Method);
        return new CallContext(store, writer, origin, isConfidential)
        {
            Aborted = isForm ? lifetime.ApplicationStopping : http.RequestAborted,
        };
    }
}
