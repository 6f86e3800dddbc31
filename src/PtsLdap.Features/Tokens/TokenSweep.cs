using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Features.Tokens;

/// <summary>
/// Ends and audits the tokens that a batch of changes has ended, in the same transaction. So they stay ended,
/// whatever becomes of the user or the issuer afterwards.
/// </summary>
internal static class TokenSweep
{
    /// <summary>Deletes tokens with the batch, and audits each.</summary>
    /// <param name="reason">Completes "ended because ...", or is null if the caller asked for it.</param>
    public static void End(Batch batch, IReadOnlyList<TokenRow> tokens, string? reason, Origin origin)
    {
        foreach (var token in tokens)
        {
            var values = new
            {
                TokenId = token.ShortId(),
                token.Kind,
                token.Expires,
                Reason = reason,
            };
            var user = batch.Cell.FindBySerial(token.UserSerial) ?? batch.Start.Cell.FindBySerial(token.UserSerial);
            var namedId = user is null ? new NamedId(token.UserId, Name: null) : NamedId.Of(user.Ref);
            batch.Note(new AuditEvent(JournalEvent.TokenRevoked, namedId, Before: values), origin);
        }

        batch.WriteRows(rows => rows.Delete(tokens));
    }

    /// <inheritdoc cref="CommitStep"/>
    public static void Run(Batch batch, CellContext context)
    {
        var causes = batch.Decisions.FindAll(accepted =>
            TokenRules.MayEndTokens(accepted.Before, accepted.Decision, batch.Policy)
        );
        var origin = causes.Count > 0 ? causes[0].Origin : batch.ChecksTokens;
        if (origin is null)
        {
            return;
        }

        // A user who was departed at any moment of the batch counts, even if they have returned by its end.
        var entries = causes.SelectMany(cause => cause.Decision.Changes).SelectMany(change => change.Entries);
        var departedSerials = entries.Where(UserStates.HasDeparted).Select(user => user.Serial).ToHashSet();
        var now = batch.Time;
        var stored = context.Tokens.Where(row => row.Expires > now && row.Ended == null).ToList();
        RecordMissingIssuers(stored, batch, context);

        var rules = new TokenRules(batch.Cell, batch.Policy);
        foreach (var sameEnd in stored.Concat(batch.NewTokens).GroupBy(EndOf))
        {
            if (sameEnd.Key is { } end)
            {
                End(batch, [.. sameEnd], TokenRules.Describe(end), origin);
            }

            if (sameEnd.Key == TokenEnd.IssuerLeft)
            {
                KeepForReview(sameEnd, batch);
            }
        }

        TokenEnd? EndOf(TokenRow token) =>
            departedSerials.Contains(token.UserSerial) ? TokenEnd.UserDeparted : rules.EndOf(token);
    }

    /// <summary>A user can sign in again by themselves. A script cannot, so its token is stored again, as ended.</summary>
    private static void KeepForReview(IEnumerable<TokenRow> tokens, Batch batch)
    {
        var ofScripts = tokens.Where(token => token.Kind == TokenKind.Issued);
        var ended = ofScripts.Select(token => token with { Ended = batch.Time }).ToList();
        batch.WriteRows(rows => rows.Insert(ended));
    }

    /// <summary>Stores and backups of format 1 name a token's issuer only in the journal.</summary>
    private static void RecordMissingIssuers(List<TokenRow> tokens, Batch batch, CellContext context)
    {
        var withoutIssuer = tokens.Where(token => token is { Issuers: null, Kind: TokenKind.Issued or TokenKind.Link });
        foreach (var token in withoutIssuer)
        {
            // The empty list records that the journal was asked.
            var issuers = TokenIssuers.FromJournal(token, context, batch.Start.Cell) ?? "[]";
            var hash = token.Hash;
            token.Issuers = issuers;
            batch.Alongside(writing =>
                writing
                    .Tokens.Where(row => row.Hash == hash)
                    .ExecuteUpdate(update => update.SetProperty(row => row.Issuers, issuers))
            );
        }
    }
}
