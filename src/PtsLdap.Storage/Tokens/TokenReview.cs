using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Tokens;

/// <summary>
/// Lists the tokens that have ended with their issuer, so that the operator knows which scripts need a new one. A token
/// stays on the list until it is cleared, or would have expired.
/// </summary>
public sealed class TokenReview
{
    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;

    internal TokenReview(CellStore store, Database database, TimeProvider time)
    {
        _store = store;
        _database = database;
        _time = time;
    }

    /// <summary>Everyone's, from a store that no server need have open.</summary>
    public static IReadOnlyList<TokenInfo> List(Database database, Cell cell, Policy policy, TimeProvider time) =>
        [.. Read(database, cell, policy, time).Select(token => token.Info)];

    public static string AdviceFor(IEnumerable<TokenInfo> ended)
    {
        var users = string.Join(", ", ended.Select(token => token.User.Name).Distinct());
        return $"A former administrator issued tokens for these users, and they have ended: {users}. "
            + "Give their scripts new ones. See 'ptsldap token review'.";
    }

    /// <summary>An auditor sees everyone's, and other callers see their own.</summary>
    public IReadOnlyList<TokenInfo> List(Caller caller)
    {
        var view = _store.ViewFor(caller);
        var visible = Read().Where(token => view.MaySeeStateOf(new EntryId(token.Row.UserId)));
        return [.. visible.Select(token => token.Info)];
    }

    /// <summary>Empties the list, and gives what was on it.</summary>
    public async Task<Answer<IReadOnlyList<TokenInfo>>> ClearAsync(Caller caller)
    {
        if (_store.ViewFor(caller).AdministratorsOnly("clear the list of ended tokens") is { } refusal)
        {
            return refusal;
        }

        var tokens = Read();
        await _store.WriteAsync(
            batch => batch.WriteRows(rows => rows.Delete(tokens.Select(token => token.Row))),
            needsLease: false
        );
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

    private List<EndedToken> Read() => Read(_database, _store.CellNow, _store.Policy, _time);

    private sealed record EndedToken(TokenRow Row, TokenInfo Info);
}
