using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>
/// Issues, checks and revokes bearer tokens. Only their hashes are stored. A secret has 256 random bits, so it needs
/// no slow hash.
/// </summary>
public sealed class Tokens
{
    private const int IdLength = 16;
    private const int SecretBytes = 32;

    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;

    internal Tokens(CellStore store, Database database, TimeProvider time)
    {
        _store = store;
        _database = database;
        _time = time;
    }

    public static TimeSpan DefaultLifetime { get; } = TimeSpan.FromDays(30);

    public static TimeSpan MaxLifetime { get; } = TimeSpan.FromDays(3650);

    public static string NewSecret() =>
        $"ptsldap_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(SecretBytes))}";

    public static string IdOf(string token) => HashOf(token)[..IdLength];

    /// <summary>
    /// Whom a token stands for. Null if it is unknown, expired, ended or only a link, or if its user may not act.
    /// </summary>
    public (Caller Caller, TokenKind Kind)? Authenticate(string token)
    {
        var row = FindRow(token);
        if (row is null || row.Kind == TokenKind.Link)
        {
            return null;
        }

        return CallerOf(row) is { } caller ? (caller, row.Kind) : null;
    }

    /// <summary>Only administrators issue tokens: otherwise a stolen token could renew itself for ever.</summary>
    public Task<Answer<IssuedToken>> IssueAsync(EntryId userId, TimeSpan lifetime, bool asLink, Origin origin) =>
        _store.Writer.SubmitAsync<IssuedToken>(batch =>
        {
            var holder = CheckIssue(batch.Cell, userId, lifetime, origin.Caller);
            if (holder.IsRefused(out var refusal))
            {
                var refused = ChangeFormat.Refused("IssueToken", refusal, Party.Of(batch.Cell, userId));
                _store.NoteRefusal(batch, refused, origin);
                return refusal;
            }

            var kind = asLink ? TokenKind.Link : TokenKind.Issued;
            var administrator = FindEntryOf(origin.Caller, batch.Cell)!;
            var issuers = TokenIssuers.ForIssuedToken(administrator, origin.Caller);
            return Issue(batch, holder.Value, kind, lifetime, issuers, origin);
        });

    /// <summary>Gives a token to a caller who has just been authenticated in another way.</summary>
    public Task<Answer<IssuedToken>> StartSessionAsync(TokenKind kind, TimeSpan lifetime, Origin origin) =>
        _store.Writer.SubmitAsync<IssuedToken>(batch =>
        {
            if (FindEntryOf(origin.Caller, batch.Cell) is not { } user)
            {
                return Refusal.Denied(
                    $"{origin.Caller.Name} has no entry as a local user of this cell. An administrator can create one."
                );
            }

            if (CheckState(user) is { } refusal)
            {
                return refusal;
            }

            return Issue(batch, user, kind, lifetime, TokenIssuers.ForSession(origin.Caller), origin);
        });

    /// <summary>Uses a link up. Null if it is not a valid link, or if someone else has used it first.</summary>
    public async Task<Caller?> RedeemAsync(string link)
    {
        var row = FindRow(link);
        if (row is null || row.Kind != TokenKind.Link)
        {
            return null;
        }

        if (CallerOf(row) is not { } caller)
        {
            return null;
        }

        var deletedRows = 0;
        await _store.WriteAsync(batch => batch.Alongside(DeleteLink), needsLease: false).ConfigureAwait(false);
        return deletedRows == 1 ? caller : null;

        void DeleteLink(CellContext context)
        {
            deletedRows = context.Tokens.Where(stored => stored.Hash == row.Hash).ExecuteDelete();
        }
    }

    /// <summary>Lists valid tokens. An administrator sees everyone's, and other callers see their own.</summary>
    public IReadOnlyList<TokenInfo> List(Caller caller) => [.. ListWithRows(caller).Select(token => token.Info)];

    /// <summary>A caller may revoke exactly the tokens that <see cref="List"/> shows to that caller.</summary>
    public Task<Answer<TokenInfo>> RevokeAsync(string id, Origin origin)
    {
        var token = ListWithRows(origin.Caller).Find(listed => listed.Info.Id == id);
        return _store.Writer.SubmitAsync<TokenInfo>(batch =>
        {
            if (token is null)
            {
                var refusal = new Refusal(RefusalCode.NoEntry, "No live token that you may revoke has this id.");
                _store.NoteRefusal(batch, ChangeFormat.Refused("RevokeToken", refusal, entry: null), origin);
                return refusal;
            }

            TokenSweep.End(batch, [token.Row], reason: null, origin);
            return token.Info;
        });
    }

    /// <summary>Revokes every token in the caller's list that needs a review, and gives those tokens.</summary>
    public Task<Answer<IReadOnlyList<TokenInfo>>> RevokeThoseToReviewAsync(Origin origin)
    {
        var tokens = ListWithRows(origin.Caller).FindAll(listed => listed.Info.NeedsReview);
        return _store.Writer.SubmitAsync(batch =>
        {
            TokenSweep.End(
                batch,
                [.. tokens.Select(token => token.Row)],
                TokenRules.Describe(TokenEnd.IssuerLeft),
                origin
            );
            return Answer.Of<IReadOnlyList<TokenInfo>>([.. tokens.Select(token => token.Info)]);
        });
    }

    internal static string IdOf(TokenRow row) => row.Hash[..IdLength];

    /// <summary>
    /// Ends the tokens that are no longer valid, though no command has swept them, as after an upgrade.
    /// </summary>
    /// <returns>Null once that is durable.</returns>
    internal async Task<Refusal?> SweepAsync()
    {
        var origin = new Origin(Caller.Superuser, Door.Server);
        var swept = await _store
            .Writer.SubmitAsync<TokenSweep>(batch => batch.TokenSweep ??= new TokenSweep(_store.Policy, origin))
            .ConfigureAwait(false);
        return swept.Refusal;
    }

    private static string HashOf(string token) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    private static TokenInfo InfoOf(TokenRow row, Entry holder, TokenRules rules) =>
        new(IdOf(row), Party.Of(holder.Ref), row.Kind, row.Issued, row.Expires)
        {
            Issuer = rules.IssuerOf(row),
            NeedsReview = rules.NeedsReview(row),
        };

    private static Refusal? CheckState(Entry user)
    {
        if (UserStates.MayActOverHttp(user))
        {
            return null;
        }

        var state = UserStates.Of(user).ToString().ToLowerInvariant();
        return Refusal.Denied($"{user.Name} is {state}, and so can have no token. See 'ptsldap sync status'.");
    }

    private static object JournalValuesOf(TokenInfo token) =>
        new
        {
            TokenId = token.Id,
            token.Kind,
            token.Expires,
        };

    private static Entry? FindEntryOf(Caller caller, Cell cell)
    {
        if (caller.IdIn(cell) is not { } id || id == EntryId.Anonymous)
        {
            return null;
        }

        return cell.Find(id);
    }

    private IssuedToken Issue(
        Batch batch,
        Entry user,
        TokenKind kind,
        TimeSpan lifetime,
        string? issuers,
        Origin origin
    )
    {
        var secret = NewSecret();
        var now = batch.Time;
        var row = new TokenRow
        {
            Hash = HashOf(secret),
            UserId = user.Id.Value,
            UserSerial = user.Serial,
            Kind = kind,
            Issued = now,
            Expires = now + lifetime,
            Issuers = issuers,
        };
        var info = InfoOf(row, user, new TokenRules(batch.Cell, _store.Policy));
        batch.NewTokens.Add(row);
        batch.Note(new Remark(JournalEvent.TokenIssued, info.User, After: JournalValuesOf(info)), origin);
        batch.WriteRows(rows =>
        {
            rows.DeleteTokensExpiredAt(now);
            rows.Insert([row]);
        });
        return new IssuedToken(secret, info);
    }

    private TokenRow? FindRow(string token)
    {
        if (_store.IsAway)
        {
            throw new StoreException("Tokens cannot be checked while the store is away.");
        }

        var hash = HashOf(token);
        return _database.ReadQuickly(context => context.Tokens.SingleOrDefault(row => row.Hash == hash));
    }

    /// <summary>Gives null if the token is no longer valid, or if its user may not act just now.</summary>
    private Caller? CallerOf(TokenRow row)
    {
        var rules = new TokenRules(_store.CellNow, _store.Policy);
        if (FindValidHolder(row, rules) is not { } holder || !UserStates.MayActOverHttp(holder))
        {
            return null;
        }

        // The only token that is tied to the administrators' group is the superuser's own session.
        var isSuperuser = holder.Id == EntryId.Administrators;
        return isSuperuser ? Caller.Superuser : new Caller.OfEntry(holder) { Issuers = TokenIssuers.Of(row) };
    }

    /// <summary>The entry that holds a token, or null if the token is no longer valid.</summary>
    private Entry? FindValidHolder(TokenRow row, TokenRules rules)
    {
        var hasExpired = row.Expires <= _time.GetUtcNow().UtcDateTime;
        if (hasExpired || rules.EndOf(row) is not null)
        {
            return null;
        }

        // A directory password counts only while its user follows the directory.
        var holder = rules.HolderOf(row);
        return row.Kind == TokenKind.Password && holder?.Link is null ? null : holder;
    }

    private List<ListedToken> ListWithRows(Caller caller)
    {
        var view = _store.ViewFor(caller);
        var all = view.IsAdministrator;
        var own = view.CallerId.GetValueOrDefault().Value;
        var rows = _database.Read(context =>
            context.Tokens.Where(row => all || row.UserId == own).OrderBy(row => row.Issued).ToList()
        );

        var rules = new TokenRules(_store.CellNow, _store.Policy);
        var tokens = new List<ListedToken>();
        foreach (var row in rows)
        {
            if (FindValidHolder(row, rules) is { } holder)
            {
                tokens.Add(new ListedToken(row, InfoOf(row, holder, rules)));
            }
        }

        return tokens;
    }

    /// <summary>The user who is to hold a new token, or the reason why the caller may not issue it.</summary>
    private Answer<Entry> CheckIssue(Cell cell, EntryId userId, TimeSpan lifetime, Caller caller)
    {
        var view = new CellView(cell, _store.Policy, caller);
        if (view.AdministratorsOnly("issue tokens") is { } denied)
        {
            return denied;
        }

        if (cell.Find(userId) is not { } user)
        {
            return Refusal.NoEntry(userId);
        }

        var isLocalUser = userId.IsUser && userId != EntryId.Anonymous && !user.Name.IsForeign;
        if (!isLocalUser)
        {
            return new Refusal(RefusalCode.NotUser, $"{user.Name} is not a local user, so it cannot have a token.");
        }

        if (lifetime <= TimeSpan.Zero || lifetime > MaxLifetime)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"A token lives for between a second and {MaxLifetime.Days} days."
            );
        }

        return CheckState(user) ?? Answer.Of(user);
    }

    private sealed record ListedToken(TokenRow Row, TokenInfo Info);
}
