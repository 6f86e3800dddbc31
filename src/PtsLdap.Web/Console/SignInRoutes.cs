using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Features.Tokens;
using PtsLdap.Web.Console.Pages;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Console;

/// <summary>The console's routes that sign in and out. Each way to sign in ends with a session of its own.</summary>
internal static class SignInRoutes
{
    /// <summary>Checks one kind of credential.</summary>
    /// <exception cref="SignInException">The credential was refused.</exception>
    private delegate Task<NewSession> SignInMethod(ConsoleRequest request, CredentialVerifier credentials);

    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapGet("/signin", (ConsoleRequest request) => request.ShowAsync<SignInPage>());
        console.MapPost("/signin/password", HandlerFor(SignInWithPasswordAsync));
        console.MapPost("/signin/token", HandlerFor(SignInWithTokenAsync));
        console.MapGet("/signin/link", HandlerFor(SignInWithLinkAsync));
        console.MapGet("/signin/kerberos", HandlerFor(SignInWithKerberosAsync));
        console.MapGet("/signin/oidc", BeginSingleSignOnAsync);
        console.MapPost("/signout", SignOutAsync);
    }

    /// <summary>The page to which signing in leads.</summary>
    public static string NextPageOf(ConsoleRequest request)
    {
        var next = request.QueryText("next") is { Length: > 0 } asked
            ? asked
            : request.Http.Request.Cookies[Cookies.NextPage];
        return next is not null && PagePaths.IsLocal(next) ? next : "/";
    }

    private static Func<ConsoleRequest, CredentialVerifier, BrowserSessions, Task<IResult>> HandlerFor(
        SignInMethod method
    ) =>
        async (request, credentials, sessions) =>
        {
            try
            {
                request.Call.RequireConfidentialConnection();
                var session = await method(request, credentials);
                await sessions.BeginAsync(request.Http, session.Token, session.SignedInWith);
                Cookies.Delete(request.Http, Cookies.NextPage);
                return request.Redirect(NextPageOf(request));
            }
            catch (SignInException failure)
            {
                return await request.ShowAsync<SignInPage>(failure.Message, failure.Status);
            }
        };

    private static async Task<NewSession> SignInWithPasswordAsync(
        ConsoleRequest request,
        CredentialVerifier credentials
    ) =>
        new(
            await credentials.SignInWithPasswordAsync(
                request.FormField("user"),
                request.FormField("password"),
                request.Call.Origin,
                request.Http.RequestAborted
            )
        );

    private static async Task<NewSession> SignInWithTokenAsync(ConsoleRequest request, CredentialVerifier credentials)
    {
        var token = request.FormField("token").Trim();
        var caller = await credentials.VerifyTokenAsync(token, request.Call.Origin);
        var session = await credentials.StartSessionAsync(request.Call.Origin with { Caller = caller });
        return new NewSession(session, SignedInWith: credentials.IsOperatorToken(token) ? null : token);
    }

    private static async Task<NewSession> SignInWithLinkAsync(ConsoleRequest request, CredentialVerifier credentials) =>
        new(await credentials.SignInWithLinkAsync(request.QueryText("code"), request.Call.Origin));

    private static async Task<NewSession> SignInWithKerberosAsync(
        ConsoleRequest request,
        CredentialVerifier credentials
    )
    {
        if (request.Call.HasKerberosTicket)
        {
            return new NewSession(await credentials.StartSessionAsync(request.Call.Origin));
        }

        // A browser that has a ticket repeats the request with it. Any other browser shows the message below.
        if (credentials.OffersKerberos)
        {
            request.Http.Response.Headers.WWWAuthenticate = "Negotiate";
        }

        throw new SignInException(
            "Your browser sent no Kerberos ticket. "
                + "Run kinit, and allow this site in the browser's settings for Negotiate."
        );
    }

    private static Task BeginSingleSignOnAsync(ConsoleRequest request)
    {
        request.Call.RequireConfidentialConnection();
        var signOn = request.Http.RequestServices.GetService<SingleSignOn>()
            ?? throw new SignInException("This server has no single sign-on.");
        return signOn.BeginAsync(request.Http, request.Url(NextPageOf(request)));
    }

    private static async Task<IResult> SignOutAsync(ConsoleRequest request, BrowserSessions sessions)
    {
        await sessions.EndAsync(request.Http);
        return request.Redirect("/signin", Notice.Good("You are signed out."));
    }

    private sealed record NewSession(IssuedToken Token, string? SignedInWith = null);
}
