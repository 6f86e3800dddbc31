using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Features.Tokens;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that issue, list and revoke tokens, and that start a session.</summary>
internal static class TokenEndpoints
{
    private static readonly TimeSpan DefaultLinkLifetime = TimeSpan.FromHours(1);

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/tokens", IssueTokenAsync)
            .WithName("issueToken")
            .WithSummary("Issues a token for a user. For administrators. The token is shown only this once.")
            .WithDescription("With link, the token is good only for /signin/link?code=TOKEN in the console, once.");
        api.MapGet("/tokens", ListTokens)
            .WithName("listTokens")
            .WithSummary("The caller's live tokens; everyone's for an auditor or an administrator.");
        api.MapDelete("/tokens/{id}", (CallContext call, TokenStore tokens, string id) =>
                tokens.RevokeAsync(id, call.Origin).ToNoContentOrProblem()
            )
            .WithName("revokeToken")
            .WithSummary("Revokes a token.");
        api.MapGet("/tokens/review", (CallContext call, TokenReview review) => review.List(call.Caller))
            .WithName("listTokensToReview")
            .WithSummary("The tokens that have ended because their issuer is no longer an administrator.");
        api.MapPost("/tokens/revoke-review", (CallContext call, TokenReview review) =>
                review.ClearAsync(call.Caller).ToOkOrProblem()
            )
            .WithName("revokeTokensToReview")
            .WithSummary("Clears the list of tokens that have ended with their issuer, and returns them.");
        api.MapPost("/sessions", StartSessionAsync)
            .WithName("startSession")
            .WithSummary(
                "Trades a directory password, or the Kerberos ticket in the Authorization header, "
                    + "for a short-lived token."
            );
    }

    private static async Task<Results<Ok<IssuedToken>, ProblemHttpResult>> IssueTokenAsync(
        CallContext call,
        TokenStore tokens,
        NewToken token
    )
    {
        var request = new TokenRequest(new EntryId(token.User), LifetimeOf(token), token.Link)
        {
            ReadOnly = token.ReadOnly,
            ImportsAcls = token.ImportsAcls,
            Groups = token.Groups?.Select(id => new EntryId(id)).ToList(),
        };
        var answer = await tokens.IssueAsync(request, call.Origin);
        return answer.ToOkOrProblem();
    }

    private static Page<TokenInfo> ListTokens(CallContext call, TokenStore tokens, [AsParameters] Paging paging)
    {
        // A token has no numeric key, so its position in the list is used as the key.
        var firstIndex = paging.After is null ? 0 : paging.After.Value + 1;
        var remaining = tokens.List(call.Caller).Index().Skip(firstIndex);
        return paging.TakePage(remaining, keyOf: token => token.Index, toItem: token => token.Item);
    }

    private static Task<IssuedToken> StartSessionAsync(
        CallContext call,
        CredentialVerifier credentials,
        NewSession? session,
        CancellationToken aborted
    )
    {
        call.RequireConfidentialConnection();
        if (session?.User is not null)
        {
            return credentials.SignInWithPasswordAsync(session.User, session.Password ?? "", call.Origin, aborted);
        }

        if (call.HasKerberosTicket)
        {
            return credentials.StartSessionAsync(call.Origin);
        }

        // A token cannot start a session, because it could then renew itself for ever.
        throw new SignInException("Give a user and a password, or a Kerberos ticket.");
    }

    private static TimeSpan LifetimeOf(NewToken token)
    {
        if (token.LifetimeSeconds is { } seconds)
        {
            return TimeSpan.FromSeconds(Math.Clamp(seconds, min: 0, max: int.MaxValue));
        }

        return token.Link ? DefaultLinkLifetime : TokenStore.DefaultLifetime;
    }
}
