using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Tokens;

/// <summary>
/// Lists the tokens that have ended with their issuer, so that the operator knows which scripts need a new one. A token
/// stays on the list until it is cleared, or would have expired.
/// </summary>
public sealed class TokenReview(StoreReader store, StoreWriter writer, Database database, TimeProvider time)
{
    public const string Check = "tokens";

    /// <summary>Everyone's, from a store that no server need have open.</summary>
    public static IReadOnlyList<TokenInfo> List(Database database, Cell cell, Policy policy, TimeProvider time) =>
        [.. Read(database, cell, policy, time).Select(token => token.Info)];

    public static Finding FindingOf(IReadOnlyList<TokenInfo> ended)
    {
        if (ended.Count == 0)
        {
            return Finding.Well(Check, "none has ended with its issuer");
        }
        var users = string.Join(", ", ended.Select(token => token.User.Name).Distinct());
        return Finding.Warning(
            Check,
            $"A former administrator issued tokens for these users, and they have ended: {users}. "
                + "Give their scripts new ones. See 'ptsldap token review'."
        );
    }

    /// <summary>An auditor sees everyone's, and other callers see their own.</summary>
    public IReadOnlyList<TokenInfo> List(Caller caller)
    {
        var view = store.ViewFor(caller);
        var visible = Read().Where(token => view.MaySeeStateOf(new EntryId(token.Row.UserId)));
        return [.. visible.Select(token => token.Info)];
    }

    /// <summary>Empties the list, and gives what was on it.</summary>
    public async Task<Answer<IReadOnlyList<TokenInfo>>> ClearAsync(Caller caller)
    {
        if (store.ViewFor(caller).AdministratorsOnly("clear the list of ended tokens") is { } refusal)
        {
            return refusal;
        }

        var tokens = Read();
        await writer.WriteAsync(batch => batch.WriteRows(rows => rows.Delete(tokens.Select(token => token.Row))));
        return tokens.ConvertAll(token => token.Info);
    }

    private static List<EndedToken> Read(Database database, Cell cell, Policy policy, TimeProvider time)
    {
        var now = time.GetUtcNow().UtcDateTime;
        var rows = database.Read(context =>
            context.Tokens.Where(row => row.Ended != null && row.Expires > now).OrderBy(row => row.Issued).ToList()
        );

        var rules = new TokenRules(cell, policy);
        var tokens = new List<EndedToken>();
        foreach (var row in rows)
        {
            if (rules.HolderOf(row) is { } holder)
            {
                tokens.Add(new EndedToken(row, rules.InfoOf(row, holder)));
            }
        }

        return tokens;
    }

    private List<EndedToken> Read() => Read(database, store.CellNow, store.Policy, time);

    private sealed record EndedToken(TokenRow Row, TokenInfo Info);
}
