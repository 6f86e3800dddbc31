using System.Net.Http.Headers;
using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Options;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.SignIn;

/// <summary>Takes a token or a Kerberos ticket. A request with a bad one is refused, and never treated as anonymous.</summary>
internal sealed class AuthorizationHeaderHandler(
    IOptionsMonitor<AuthenticationSchemeOptions> options,
    ILoggerFactory logs,
    UrlEncoder encoder,
    CredentialVerifier credentials
) : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    public const string SchemeName = "Header";

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        if (Request.Headers.Authorization.Count == 0)
        {
            return AuthenticateResult.NoResult();
        }

        var call = Context.Features.GetRequiredFeature<CallContext>();
        call.RequireConfidentialConnection();
        _ = AuthenticationHeaderValue.TryParse(Request.Headers.Authorization.ToString(), out var header);
        var identity = (header?.Scheme.ToLowerInvariant(), header?.Parameter) switch
        {
            ("bearer", { } token) => await VerifyTokenAsync(token, call.Origin),
            ("negotiate", { } ticket) => await VerifyTicketAsync(ticket, call.Origin),
            _ => throw new SignInException("The Authorization header must be 'Bearer TOKEN' or 'Negotiate TICKET'."),
        };
        return AuthenticateResult.Success(new AuthenticationTicket(new ClaimsPrincipal(identity), SchemeName));
    }

    private async Task<CallerIdentity> VerifyTokenAsync(string token, Origin origin)
    {
        var caller = await credentials.VerifyTokenAsync(token, origin);
        return new CallerIdentity(caller, SchemeName, caller.Name);
    }

    private async Task<CallerIdentity> VerifyTicketAsync(string ticket, Origin origin)
    {
        var accepted = await credentials.VerifyTicketAsync(ticket, origin);
        if (accepted.Reply is not null)
        {
            Response.Headers.WWWAuthenticate = $"Negotiate {accepted.Reply}";
        }

        return new CallerIdentity(accepted.Caller, SchemeName, accepted.Caller.Name) { HasKerberosTicket = true };
    }
}
