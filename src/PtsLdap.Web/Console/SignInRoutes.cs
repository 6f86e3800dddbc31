using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

internal static class SignInRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapGet("/signin", (ConsoleRequest visit) => visit.ShowAsync<SignIn>());
        console.MapPost("/signin/password", (ConsoleRequest visit, CredentialVerifier credentials) =>
            EnterAsync(visit, async () =>
                (
                    await credentials.SignInWithPasswordAsync(
                        visit.Field("user"),
                        visit.Field("password"),
                        visit.Call.Origin,
                        visit.Http.RequestAborted
                    )
                ).Token
            )
        );
        console.MapPost("/signin/token", (ConsoleRequest visit, CredentialVerifier credentials) =>
            EnterAsync(visit, () => TokenAsync(visit, credentials))
        );
        console.MapGet("/signin/link", (ConsoleRequest visit, CredentialVerifier credentials) =>
            EnterAsync(visit, async () =>
                (await credentials.SignInWithLinkAsync(visit.Query("code"), visit.Call.Origin)).Token
            )
        );
        console.MapGet("/signin/kerberos", (ConsoleRequest visit, CredentialVerifier credentials) =>
            EnterAsync(visit, () => TicketAsync(visit, credentials))
        );
        console.MapPost("/signout", async (ConsoleRequest visit, CredentialVerifier credentials, CellStore store) =>
        {
            if (
                visit.Http.Request.Cookies[Cookies.Session] is { } token
                && credentials.FindToken(token) is { IsSession: true }
            )
            {
                await store.Tokens.RevokeAsync(Tokens.IdOf(token), visit.Call.Origin);
            }

            Cookies.Delete(visit.Http, Cookies.Session);
            return Results.Redirect("/signin?done=out");
        });
    }

    /// <summary>A user's token is its own session, and ends with it. The operator's is too precious for a cookie.</summary>
    private static async Task<string> TokenAsync(ConsoleRequest visit, CredentialVerifier credentials)
    {
        var token = visit.Field("token").Trim();
        var caller = await credentials.VerifyTokenAsync(token, visit.Call.Origin);
        return caller == Caller.Superuser && credentials.FindToken(token) is { IsSession: false }
            ? (await credentials.StartSessionAsync(visit.Call.Origin with { Caller = caller })).Token
            : token;
    }

    private static async Task<string> TicketAsync(ConsoleRequest visit, CredentialVerifier credentials)
    {
        if (visit.Call.HasKerberosTicket)
        {
            return (await credentials.StartSessionAsync(visit.Call.Origin)).Token;
        }

        // A browser that has a ticket asks again with it. One that has none shows this page.
        if (credentials.OffersKerberos)
        {
            visit.Http.Response.Headers.WWWAuthenticate = "Negotiate";
        }

        throw new SignInException(
            "Your browser sent no Kerberos ticket. Run kinit, and allow this site in the browser's settings for Negotiate."
        );
    }

    private static async Task<IResult> EnterAsync(ConsoleRequest visit, Func<Task<string>> signIn)
    {
        try
        {
            visit.Call.RequireConfidentialConnection();
            Cookies.Set(visit.Http, Cookies.Session, await signIn());
            return Results.Redirect("/");
        }
        catch (SignInException refused)
        {
            return await visit.ShowAsync<SignIn>(refused.Message, refused.Status);
        }
    }
}
