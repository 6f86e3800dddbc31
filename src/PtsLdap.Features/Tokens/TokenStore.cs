using System.Buffers.Text;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Features.Tokens;

/// <summary>
/// Issues, checks and revokes bearer tokens. Only their hashes are stored. A secret has 256 random bits, so it needs
/// no slow hash.
/// </summary>
public sealed class TokenStore(StoreReader store, StoreWriter writer, Database database, TimeProvider time)
{
    private const int SecretBytes = 32;

    public static TimeSpan DefaultLifetime { get; } = TimeSpan.FromDays(30);

    public static TimeSpan MaxLifetime { get; } = TimeSpan.FromDays(3650);

    public static string NewSecret() =>
        $"ptsldap_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(SecretBytes))}";

    public static string HashOf(string token) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    public static string IdOf(string token) => HashOf(token)[..TokenRow.IdLength];

    /// <summary>
    /// Whom a token stands for. Null if it is unknown, expired, ended or only a link, or if its user may not act.
    /// </summary>
    public (Caller Caller, TokenKind Kind)? Authenticate(string token)
    {
        var row = FindRow(HashOf(token));
        if (row is null || row.Kind == TokenKind.Link)
        {
            return null;
        }

        return CallerOf(row) is { } caller ? (caller, row.Kind) : null;
    }

    /// <summary>
    /// Only administrators issue tokens, and not with a limited token. Otherwise a stolen token could renew itself for
    /// ever, or make a wider one.
    /// </summary>
    public Task<Answer<IssuedToken>> IssueAsync(TokenRequest request, Origin origin) =>
        writer.SubmitAsync<IssuedToken>(origin, batch =>
        {
            var holder = request.FindHolder(batch.Cell, store.Policy, origin.Caller);
            if (holder.IsRefused(out var refusal))
            {
                var refused = ChangeFormat.Refused("IssueToken", refusal, NamedId.Of(batch.Cell, request.User));
                writer.NoteRefusal(batch, refused, origin);
                return refusal;
            }

            var kind = request.AsLink ? TokenKind.Link : TokenKind.Issued;
            var administrator = FindEntryOf(origin.Caller, batch.Cell)!;
            var issuers = TokenIssuers.ForIssuedToken(administrator, origin.Caller);
            return Issue(
                batch,
                new Terms(holder.Value, kind, request.Lifetime, issuers, request.ScopeIn(batch.Cell)),
                origin
            );
        });

    /// <summary>Gives a token to a caller who has just been authenticated in another way.</summary>
    public Task<Answer<IssuedToken>> StartSessionAsync(TokenKind kind, TimeSpan lifetime, Origin origin) =>
        writer.SubmitAsync<IssuedToken>(origin, batch =>
        {
            if (FindEntryOf(origin.Caller, batch.Cell) is not { } user)
            {
                return Refusal.Denied(
                    $"{origin.Caller.Name} has no entry as a local user of this cell. An administrator can create one."
                );
            }

            if (TokenRules.CheckState(user) is { } refusal)
            {
                return refusal;
            }

            if (origin.Caller.Scope is { ImportsAcls: true } scope)
            {
                return scope.Refusal;
            }

            var issuers = TokenIssuers.ForSession(origin.Caller);
            return Issue(batch, new Terms(user, kind, lifetime, issuers, origin.Caller.Scope), origin);
        });

    /// <summary>Whether the token that has a hash would be accepted.</summary>
    public bool IsValid(string hash) => FindRow(hash) is { } row && CallerOf(row) is not null;

    /// <summary>Uses a link up. Null if it is not a valid link, or if someone else has used it first.</summary>
    public async Task<Caller?> RedeemAsync(string link)
    {
        var row = FindRow(HashOf(link));
        if (row is null || row.Kind != TokenKind.Link)
        {
            return null;
        }

        if (CallerOf(row) is not { } caller)
        {
            return null;
        }

        var deletedRows = 0;
        await writer.WriteAsync(batch => batch.Alongside(DeleteLink));
        return deletedRows == 1 ? caller : null;

        void DeleteLink(CellContext context)
        {
            deletedRows = context.Tokens.Where(stored => stored.Hash == row.Hash).ExecuteDelete();
        }
    }

    /// <summary>
    /// Lists valid tokens. An auditor sees everyone's, and other callers see their own. A token that is limited to
    /// groups sees only itself.
    /// </summary>
    public IReadOnlyList<TokenInfo> List(Caller caller)
    {
        var view = store.ViewFor(caller);
        var tokens = ListValid(view.IsAuditor ? null : view.CallerId.GetValueOrDefault());
        var visible = tokens.Where(token => view.MaySeeStateOf(token.User) || token.IsShownBy(caller));
        return [.. visible.Select(token => token.Info)];
    }

    /// <summary>Lists the valid tokens of one user, for that user or for an auditor.</summary>
    public Answer<IReadOnlyList<TokenInfo>> ListOf(EntryId user, Caller caller)
    {
        if (!store.ViewFor(caller).MaySeeStateOf(user))
        {
            return Refusal.Denied("You may not list this user's tokens.");
        }

        return ListValid(user).ConvertAll(token => token.Info);
    }

    public Task<Answer<TokenInfo>> RevokeAsync(string id, Origin origin)
    {
        var token = ListRevocable(origin.Caller).Find(listed => listed.Info.Id == id);
        return writer.SubmitAsync<TokenInfo>(origin, batch =>
        {
            if (token is null)
            {
                var refusal = new Refusal(RefusalCode.NoEntry, "No live token that you may revoke has this id.");
                writer.NoteRefusal(batch, ChangeFormat.Refused("RevokeToken", refusal, entry: null), origin);
                return refusal;
            }

            TokenSweep.End(batch, [token.Row], reason: null, origin);
            return token.Info;
        });
    }

    /// <summary>Revokes those tokens of one user that the caller may revoke, and gives them.</summary>
    public Task<Answer<IReadOnlyList<TokenInfo>>> RevokeAllOfAsync(EntryId user, Origin origin)
    {
        var tokens = ListRevocable(origin.Caller).FindAll(listed => listed.User == user);
        return writer.SubmitAsync(origin, batch =>
        {
            TokenSweep.End(batch, tokens.ConvertAll(token => token.Row), reason: null, origin);
            return Answer.Of<IReadOnlyList<TokenInfo>>(tokens.ConvertAll(token => token.Info));
        });
    }

    /// <summary>
    /// Ends the tokens that are no longer valid, though no command has swept them, as after an upgrade.
    /// </summary>
    public Task SweepAsync()
    {
        var origin = new Origin(Caller.Superuser, ChangeSource.Server);
        return writer.SubmitAsync<Origin>(origin, batch => batch.ChecksTokens = origin);
    }

    private static object JournalValuesOf(TokenInfo token) =>
        new
        {
            TokenId = token.Id,
            token.Kind,
            token.Expires,
            ReadOnly = token.ReadOnly ? true : (bool?)null,
            token.Groups,
        };

    private Entry? FindEntryOf(Caller caller, Cell cell)
    {
        if (caller.IdIn(cell, store.Policy) is not { } id || id == EntryId.Anonymous)
        {
            return null;
        }

        return cell.Find(id);
    }

    private IssuedToken Issue(Batch batch, Terms terms, Origin origin)
    {
        var user = terms.User;
        var secret = NewSecret();
        var now = batch.Time;
        var row = new TokenRow
        {
            Hash = HashOf(secret),
            UserId = user.Id.Value,
            UserSerial = user.Serial,
            Kind = terms.Kind,
            Issued = now,
            Expires = now + terms.Lifetime,
            Issuers = terms.Issuers,
            Scope = terms.Scope is null ? null : JsonSerializer.Serialize(terms.Scope, JournalRecord.Json),
        };
        var info = new TokenRules(batch.Cell, store.Policy).InfoOf(row, user);
        batch.NewTokens.Add(row);
        batch.Note(new AuditEvent(JournalEvent.TokenIssued, info.User, After: JournalValuesOf(info)), origin);
        batch.WriteRows(rows =>
        {
            rows.DeleteTokensExpiredAt(now);
            rows.Insert([row]);
        });
        return new IssuedToken(secret, info);
    }

    private TokenRow? FindRow(string hash)
    {
        if (store.IsAway)
        {
            throw new StoreException("Tokens cannot be checked while the store is unavailable.");
        }

        return database.ReadQuickly(context => context.Tokens.SingleOrDefault(row => row.Hash == hash));
    }

    /// <summary>Gives null if the token is no longer valid, or if its user may not act just now.</summary>
    private Caller? CallerOf(TokenRow row)
    {
        var rules = new TokenRules(store.CellNow, store.Policy);
        if (
            FindValidHolder(row, rules) is not { } holder
            || !UserStates.MaySignIn(holder)
            || rules.HasContestedIssuer(row)
        )
        {
            return null;
        }

        // The only token that is tied to the administrators' group is the superuser's own session.
        var isSuperuser = holder.Id == EntryId.Administrators;
        if (isSuperuser)
        {
            return Caller.Superuser;
        }

        return new Caller.OfEntry(holder)
        {
            Issuers = TokenIssuers.Of(row),
            Scope = TokenRules.ScopeOf(row),
            TokenId = row.ShortId(),
        };
    }

    /// <summary>The entry that holds a token, or null if the token is no longer valid.</summary>
    private Entry? FindValidHolder(TokenRow row, TokenRules rules)
    {
        var hasExpired = row.Expires <= time.GetUtcNow().UtcDateTime;
        if (hasExpired || rules.EndOf(row) is not null)
        {
            return null;
        }

        // A directory password counts only while its user follows the directory.
        var holder = rules.HolderOf(row);
        return row.Kind == TokenKind.Password && holder?.Link is null ? null : holder;
    }

    /// <summary>An administrator may revoke any token, a user their own, and a limited token only itself.</summary>
    private List<ListedToken> ListRevocable(Caller caller)
    {
        var view = store.ViewFor(caller);
        var tokens = ListValid(view.IsAdministrator ? null : view.CallerId.GetValueOrDefault());
        return caller.Scope is null ? tokens : tokens.FindAll(token => token.IsShownBy(caller));
    }

    /// <param name="user">Null for everyone.</param>
    private List<ListedToken> ListValid(EntryId? user)
    {
        var userId = user?.Value;
        var rows = database.Read(context =>
            context.Tokens.Where(row => userId == null || row.UserId == userId).OrderBy(row => row.Issued).ToList()
        );

        var rules = new TokenRules(store.CellNow, store.Policy);
        var tokens = new List<ListedToken>();
        foreach (var row in rows)
        {
            if (FindValidHolder(row, rules) is { } holder)
            {
                tokens.Add(new ListedToken(row, rules.InfoOf(row, holder)));
            }
        }

        return tokens;
    }

    /// <summary>What a new token is to be.</summary>
    private sealed record Terms(Entry User, TokenKind Kind, TimeSpan Lifetime, string? Issuers, TokenScope? Scope);

    private sealed record ListedToken(TokenRow Row, TokenInfo Info)
    {
        public EntryId User => new(Row.UserId);

        public bool IsShownBy(Caller caller) => caller is Caller.OfEntry { TokenId: { } id } && id == Info.Id;
    }
}
