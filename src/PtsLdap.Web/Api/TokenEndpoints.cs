namespace PtsLdap.Web;

internal static class TokenEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/tokens", async (Call call, CellStore store, NewToken token) =>
                (await store.Tokens.IssueAsync(new EntryId(token.User), LifetimeOf(token), call.Origin)).Reply())
            .WithSummary("Issues a token for a user. For administrators. The token is shown only this once.");
        api.MapGet("/tokens", (Call call, CellStore store, [AsParameters] Paging paging) =>
                paging.Take(store.Tokens.List(call.Origin.Caller).Index().Skip(paging.After + 1 ?? 0), token => token.Index, token => token.Item))
            .WithSummary("The caller's live tokens; everyone's for an administrator.");
        api.MapDelete("/tokens/{id}", (Call call, CellStore store, string id) => store.Tokens.RevokeAsync(id, call.Origin).ReplyEmpty())
            .WithSummary("Revokes a token.");
    }

    private static TimeSpan LifetimeOf(NewToken token) =>
        token.LifetimeSeconds is { } seconds ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, int.MaxValue)) : Tokens.DefaultLifetime;
}
