using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Http.Features;
using PtsLdap.Features.Tokens;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.SignIn;

/// <summary>A session's cookie holds a token of its own, which is checked in the store at each request.</summary>
internal sealed class BrowserSessions(CredentialVerifier credentials, TokenStore tokens) : CookieAuthenticationEvents
{
    public const string SchemeName = "Session";

    private const string TokenClaim = "token";
    private const string OriginClaim = "origin";

    /// <summary>Gives the browser a new session, and ends its earlier one.</summary>
    /// <param name="signedInWith">The token that was typed, if any. The session ends when that does.</param>
    public async Task BeginAsync(HttpContext http, IssuedToken session, string? signedInWith = null)
    {
        await RevokeAsync(http);
        var identity = new ClaimsIdentity([new Claim(TokenClaim, session.Token)], SchemeName);
        if (signedInWith is not null)
        {
            identity.AddClaim(new Claim(OriginClaim, TokenStore.HashOf(signedInWith)));
        }

        var properties = new AuthenticationProperties
        {
            ExpiresUtc = new DateTimeOffset(session.Info.Expires, TimeSpan.Zero),
        };
        await http.SignInAsync(SchemeName, new ClaimsPrincipal(identity), properties);
    }

    public async Task EndAsync(HttpContext http)
    {
        await RevokeAsync(http);
        await http.SignOutAsync(SchemeName);
    }

    public override Task ValidatePrincipal(CookieValidatePrincipalContext context)
    {
        var token = context.Principal?.FindFirstValue(TokenClaim) ?? "";
        var hasOriginEnded = context.Principal?.FindFirstValue(OriginClaim) is { } hash && !tokens.IsValid(hash);
        if (hasOriginEnded || credentials.FindCaller(token) is not { } caller)
        {
            context.RejectPrincipal();
        }
        else
        {
            context.ReplacePrincipal(
                new ClaimsPrincipal(new CallerIdentity(caller, SchemeName, TokenStore.IdOf(token)))
            );
        }

        return Task.CompletedTask;
    }

    private async Task RevokeAsync(HttpContext http)
    {
        if ((await http.AuthenticateAsync(SchemeName)).Principal?.Identity is not CallerIdentity session)
        {
            return;
        }

        var origin = http.Features.GetRequiredFeature<CallContext>().Origin with { Caller = session.Caller };
        var revoked = await tokens.RevokeAsync(session.Identifier, origin);

        // Another request may have ended it a moment ago.
        if (revoked.Refusal is { Code: not RefusalCode.NoEntry } refusal)
        {
            throw new RefusedRequestException(refusal);
        }
    }
}
