using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

internal static class SignInRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapGet("/signin", (Visit visit) => visit.ShowAsync<SignIn>());
        console.MapPost("/signin/password", (Visit visit, Doorkeeper doorkeeper) =>
            EnterAsync(visit, async () =>
                (
                    await doorkeeper.PasswordAsync(
                        visit.Field("user"),
                        visit.Field("password"),
                        visit.Call.Origin,
                        visit.Http.RequestAborted
                    )
                ).Token
            )
        );
        console.MapPost("/signin/token", (Visit visit, Doorkeeper doorkeeper) =>
            EnterAsync(visit, () => TokenAsync(visit, doorkeeper))
        );
        console.MapGet("/signin/link", (Visit visit, Doorkeeper doorkeeper) =>
            EnterAsync(visit, async () => (await doorkeeper.LinkAsync(visit.Query("code"), visit.Call.Origin)).Token)
        );
        console.MapGet("/signin/kerberos", (Visit visit, Doorkeeper doorkeeper) =>
            EnterAsync(visit, () => TicketAsync(visit, doorkeeper))
        );
        console.MapPost("/signout", async (Visit visit, Doorkeeper doorkeeper, CellStore store) =>
        {
            if (
                visit.Http.Request.Cookies[Cookies.Session] is { } token
                && doorkeeper.Recognise(token) is { IsSession: true }
            )
            {
                await store.Tokens.RevokeAsync(Tokens.IdOf(token), visit.Call.Origin);
            }

            Cookies.Delete(visit.Http, Cookies.Session);
            return Results.Redirect("/signin?done=out");
        });
    }

    /// <summary>A user's token is its own session, and ends with it. The operator's is too precious for a cookie.</summary>
    private static async Task<string> TokenAsync(Visit visit, Doorkeeper doorkeeper)
    {
        var token = visit.Field("token").Trim();
        var caller = await doorkeeper.TokenAsync(token, visit.Call.Origin);
        return caller == Caller.Superuser && doorkeeper.Recognise(token) is { IsSession: false }
            ? (await doorkeeper.SessionAsync(visit.Call.Origin with { Caller = caller })).Token
            : token;
    }

    private static async Task<string> TicketAsync(Visit visit, Doorkeeper doorkeeper)
    {
        if (visit.Call.ByTicket)
        {
            return (await doorkeeper.SessionAsync(visit.Call.Origin)).Token;
        }

        // A browser that has a ticket asks again with it. One that has none shows this page.
        if (doorkeeper.OffersKerberos)
        {
            visit.Http.Response.Headers.WWWAuthenticate = "Negotiate";
        }

        throw new SignInException(
            "Your browser sent no Kerberos ticket. Run kinit, and allow this site in the browser's settings for Negotiate."
        );
    }

    private static async Task<IResult> EnterAsync(Visit visit, Func<Task<string>> signIn)
    {
        try
        {
            visit.Call.RequirePrivacy();
            Cookies.Set(visit.Http, Cookies.Session, await signIn());
            return Results.Redirect("/");
        }
        catch (SignInException refused)
        {
            return await visit.ShowAsync<SignIn>(refused.Message, refused.Status);
        }
    }
}
