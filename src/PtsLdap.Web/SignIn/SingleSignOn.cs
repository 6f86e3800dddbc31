using System.Security.Claims;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console;

namespace PtsLdap.Web.SignIn;

/// <summary>Turns what an OpenID Connect provider says of a person into a session.</summary>
internal sealed partial class SingleSignOn(
    OidcSettings settings,
    HttpSettings http,
    CredentialVerifier credentials,
    BrowserSessions sessions,
    ILogger<SingleSignOn> log
) : OpenIdConnectEvents
{
    public const string SchemeName = "SignOn";

    private const string MailClaim = "email";
    private const string MailVerifiedClaim = "email_verified";

    public static void Configure(OpenIdConnectOptions options, OidcSettings settings, string? secret)
    {
        options.Authority = settings.Authority;
        options.ClientId = settings.ClientId;
        options.ClientSecret = secret;
        options.RequireHttpsMetadata = !new Uri(settings.Authority!).IsLoopback;
        options.BackchannelTimeout = TimeSpan.FromSeconds(10);
        options.CallbackPath = "/signin/oidc/callback";
        options.SignedOutCallbackPath = PathString.Empty;
        options.RemoteSignOutPath = PathString.Empty;
        options.SignInScheme = BrowserSessions.SchemeName;
        options.EventsType = typeof(SingleSignOn);

        // The browser comes back with a GET, so the cookies need not be sent with other sites' forms.
        options.ResponseType = OpenIdConnectResponseType.Code;
        options.ResponseMode = OpenIdConnectResponseMode.Query;
        options.UsePkce = true;
        options.NonceCookie.SameSite = SameSiteMode.Lax;
        options.CorrelationCookie.SameSite = SameSiteMode.Lax;

        options.MapInboundClaims = false;
        options.GetClaimsFromUserInfoEndpoint = true;
        options.ClaimActions.MapUniqueJsonKey(settings.Claim, settings.Claim);
        if (settings.Claim == MailClaim)
        {
            options.Scope.Add(MailClaim);
            options.ClaimActions.MapUniqueJsonKey(MailVerifiedClaim, MailVerifiedClaim);
        }
    }

    /// <summary>Sends the browser to the provider.</summary>
    /// <param name="next">The URL to which signing in leads.</param>
    public async Task BeginAsync(HttpContext context, string next)
    {
        try
        {
            await context.ChallengeAsync(SchemeName, new AuthenticationProperties { RedirectUri = next });
        }
        catch (Exception fault)
            when (fault is InvalidOperationException or HttpRequestException or OpenIdConnectProtocolException)
        {
            LogUnreachable(log, settings.Authority, fault.GetBaseException().Message);
            throw new SignInException(
                "The single sign-on cannot be used just now. The server's log says why.",
                StatusCodes.Status502BadGateway
            );
        }
    }

    public override Task RedirectToIdentityProvider(RedirectContext context)
    {
        if (http.BehindTlsProxy)
        {
            context.ProtocolMessage.RedirectUri = $"https://{context.ProtocolMessage.RedirectUri.Split("://", 2)[1]}";
        }

        return Task.CompletedTask;
    }

    public override async Task TicketReceived(TicketReceivedContext context)
    {
        var call = context.HttpContext.Features.GetRequiredFeature<CallContext>();
        call.RequireConfidentialConnection();
        var claims = context.Principal!;
        var subject = claims.FindFirst("sub")!;
        var account = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes($"{subject.Issuer}\0{subject.Value}"))
        );
        var session = await credentials.SignInWithSignOnAsync(NameIn(claims), account, call.Origin);
        await sessions.BeginAsync(context.HttpContext, session);
        Cookies.Delete(context.HttpContext, Cookies.NextPage);
        context.Response.Redirect(context.ReturnUri!);
        context.HandleResponse();
    }

    /// <summary>The provider's own words are not shown, because anyone can put them into a link.</summary>
    public override Task RemoteFailure(RemoteFailureContext context) =>
        throw new SignInException(
            "The single sign-on was cancelled, has taken too long, or has failed. Sign in again.",
            StatusCodes.Status400BadRequest
        );

    [LoggerMessage(501, LogLevel.Error, "The single sign-on at {Authority} cannot be used. {Cause}")]
    private static partial void LogUnreachable(ILogger log, string? authority, string cause);

    private string NameIn(ClaimsPrincipal claims)
    {
        var isVerified = bool.TryParse(claims.FindFirstValue(MailVerifiedClaim), out var verified) && verified;
        if (settings.Claim == MailClaim && !isVerified)
        {
            throw new SignInException(
                "The single sign-on has not verified your mail address.",
                StatusCodes.Status403Forbidden
            );
        }

        return claims.FindAll(settings.Claim).Select(claim => claim.Value).Distinct().ToList() is [var name]
            ? name
            : throw new SignInException(
                $"The single sign-on must send one value of the claim {settings.Claim}. See SignIn.Oidc.Claim.",
                StatusCodes.Status403Forbidden
            );
    }
}
