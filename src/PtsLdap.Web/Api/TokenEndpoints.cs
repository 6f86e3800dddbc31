namespace PtsLdap.Web;

internal static class TokenEndpoints
{
    private static readonly TimeSpan LinkLifetime = TimeSpan.FromHours(1);

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/tokens", async (CallContext call, CellStore store, NewToken token) =>
                (
                    await store.Tokens.IssueAsync(new EntryId(token.User), LifetimeOf(token), token.Link, call.Origin)
                ).Reply()
            )
            .WithSummary("Issues a token for a user. For administrators. The token is shown only this once.")
            .WithDescription("With link, the token is good only for /signin/link?code=TOKEN in the console, once.");
        api.MapGet("/tokens", (CallContext call, CellStore store, [AsParameters] Paging paging) =>
                paging.Take(
                    store.Tokens.List(call.Origin.Caller).Index().Skip(paging.After + 1 ?? 0),
                    token => token.Index,
                    token => token.Item
                )
            )
            .WithSummary("The caller's live tokens; everyone's for an administrator.");
        api.MapDelete("/tokens/{id}", (CallContext call, CellStore store, string id) =>
                store.Tokens.RevokeAsync(id, call.Origin).ReplyEmpty()
            )
            .WithSummary("Revokes a token.");
        api.MapPost("/sessions", StartSessionAsync)
            .WithSummary(
                "Trades a directory password, or the Kerberos ticket in the Authorization header, for a short-lived token."
            );
    }

    /// <summary>A token is not traded for another, or it could renew itself for ever.</summary>
    private static Task<IssuedToken> StartSessionAsync(
        CallContext call,
        CredentialVerifier credentials,
        NewSession session,
        CancellationToken aborted
    )
    {
        call.RequireConfidentialConnection();
        return session.User is { } user
                ? credentials.SignInWithPasswordAsync(user, session.Password ?? "", call.Origin, aborted)
            : call.HasKerberosTicket ? credentials.StartSessionAsync(call.Origin)
            : throw new SignInException("Give a user and a password, or a Kerberos ticket.");
    }

    private static TimeSpan LifetimeOf(NewToken token) =>
        token.LifetimeSeconds is { } seconds ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, int.MaxValue))
        : token.Link ? LinkLifetime
        : Tokens.DefaultLifetime;
}
