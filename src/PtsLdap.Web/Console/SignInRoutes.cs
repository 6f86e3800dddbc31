using PtsLdap.Features.Tokens;
using PtsLdap.Web.Console.Pages;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Console;

/// <summary>The console's routes that sign in and out. Each way to sign in ends with a token in a cookie.</summary>
internal static class SignInRoutes
{
    /// <summary>Checks one kind of credential, and returns the token for the session cookie.</summary>
    /// <exception cref="SignInException">The credential was refused.</exception>
    private delegate Task<string> SignInMethod(ConsoleRequest request, CredentialVerifier credentials);

    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapGet("/signin", (ConsoleRequest request) => request.ShowAsync<SignInPage>());
        console.MapPost("/signin/password", HandlerFor(SignInWithPasswordAsync));
        console.MapPost("/signin/token", HandlerFor(SignInWithTokenAsync));
        console.MapGet("/signin/link", HandlerFor(SignInWithLinkAsync));
        console.MapGet("/signin/kerberos", HandlerFor(SignInWithKerberosAsync));
        console.MapPost("/signout", SignOutAsync);
    }

    /// <summary>The page to which signing in leads.</summary>
    public static string NextPageOf(ConsoleRequest request)
    {
        var next = request.QueryText("next");
        return PagePaths.IsLocal(next) ? next : "/";
    }

    private static Func<ConsoleRequest, CredentialVerifier, Task<IResult>> HandlerFor(SignInMethod method) =>
        (request, credentials) => SignInAsync(request, credentials, method);

    private static async Task<IResult> SignInAsync(
        ConsoleRequest request,
        CredentialVerifier credentials,
        SignInMethod method
    )
    {
        try
        {
            request.Call.RequireConfidentialConnection();
            var token = await method(request, credentials);
            Cookies.Set(request.Http, Cookies.Session, token);
            return request.Redirect(NextPageOf(request));
        }
        catch (SignInException failure)
        {
            return await request.ShowAsync<SignInPage>(failure.Message, failure.Status);
        }
    }

    private static async Task<string> SignInWithPasswordAsync(ConsoleRequest request, CredentialVerifier credentials)
    {
        var session = await credentials.SignInWithPasswordAsync(
            request.FormField("user"),
            request.FormField("password"),
            request.Call.Origin,
            request.Http.RequestAborted
        );
        return session.Token;
    }

    private static async Task<string> SignInWithTokenAsync(ConsoleRequest request, CredentialVerifier credentials)
    {
        var token = request.FormField("token").Trim();
        var caller = await credentials.VerifyTokenAsync(token, request.Call.Origin);

        // The operator token is too valuable to keep in a cookie, so it is exchanged for a session.
        var isOperatorToken = caller == Caller.Superuser && credentials.FindToken(token) is { IsSession: false };
        if (isOperatorToken)
        {
            var session = await credentials.StartSessionAsync(request.Call.Origin with { Caller = caller });
            return session.Token;
        }

        // Any other token goes into the cookie itself, so that the sign-in ends when the token does.
        return token;
    }

    private static async Task<string> SignInWithLinkAsync(ConsoleRequest request, CredentialVerifier credentials)
    {
        var session = await credentials.SignInWithLinkAsync(request.QueryText("code"), request.Call.Origin);
        return session.Token;
    }

    private static async Task<string> SignInWithKerberosAsync(ConsoleRequest request, CredentialVerifier credentials)
    {
        if (request.Call.HasKerberosTicket)
        {
            var session = await credentials.StartSessionAsync(request.Call.Origin);
            return session.Token;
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

    private static async Task<IResult> SignOutAsync(
        ConsoleRequest request,
        CredentialVerifier credentials,
        TokenStore tokens
    )
    {
        var token = request.Http.Request.Cookies[Cookies.Session];
        if (token is not null && credentials.FindToken(token) is { IsSession: true })
        {
            await tokens.RevokeAsync(TokenStore.IdOf(token), request.Call.Origin);
        }

        Cookies.Delete(request.Http, Cookies.Session);
        return request.Redirect("/signin?done=out");
    }
}
