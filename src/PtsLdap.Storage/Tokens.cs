using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>How a token came about. The names are stored as text.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<TokenKind>))]
public enum TokenKind
{
    /// <summary>An administrator issued it.</summary>
    Issued,

    /// <summary>An administrator issued it, and it can only be traded for a session, once.</summary>
    Link,

    /// <summary>Its holder signed in with Kerberos, a link or the operator's token.</summary>
    Session,

    /// <summary>Its holder signed in with a directory password.</summary>
    Password,
}

/// <summary>A token, without its secret.</summary>
/// <param name="Id">The start of the token's hash, by which it is listed and revoked.</param>
public sealed record TokenInfo(string Id, Party User, TokenKind Kind, DateTime Issued, DateTime Expires);

public sealed record IssuedToken(string Token, TokenInfo Info);

/// <summary>Bearer tokens. Only their hashes are stored; 256 random bits need no slow hash.</summary>
public sealed class Tokens
{
    private const int IdLength = 16;

    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;

    internal Tokens(CellStore store, Database database, TimeProvider time) =>
        (_store, _database, _time) = (store, database, time);

    public static TimeSpan DefaultLifetime { get; } = TimeSpan.FromDays(30);

    public static TimeSpan MaxLifetime { get; } = TimeSpan.FromDays(3650);

    public static string NewSecret() => $"ptsldap_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    public static string IdOf(string token) => HashOf(token)[..IdLength];

    /// <summary>Whom a token stands for; null if it is unknown, expired, revoked or only a link, or if its user is deleted.</summary>
    public (Caller Caller, TokenKind Kind)? Authenticate(string token) =>
        Find(token) is { Kind: not TokenKind.Link } row && HolderOf(row) is { } user
            ? (CallerOf(user), row.Kind)
            : null;

    /// <summary>Only administrators issue tokens: otherwise a stolen token could renew itself for ever.</summary>
    public Task<Answer<IssuedToken>> IssueAsync(EntryId userId, TimeSpan lifetime, bool asLink, Origin origin) =>
        _store.Writer.SubmitAsync<IssuedToken>(batch =>
        {
            var holder = CheckIssue(batch.Cell, userId, lifetime, origin.Caller);
            if (!holder.IsRefused(out var refusal))
            {
                return Issue(batch, holder.Value, asLink ? TokenKind.Link : TokenKind.Issued, lifetime, origin);
            }

            _store.NoteRefusal(
                batch,
                ChangeFormat.Refused("IssueToken", refusal, Party.Of(batch.Cell, userId)),
                origin
            );
            return refusal;
        });

    /// <summary>Gives a token to a caller whom a door has just seen prove who they are.</summary>
    public Task<Answer<IssuedToken>> StartSessionAsync(TokenKind kind, TimeSpan lifetime, Origin origin) =>
        _store.Writer.SubmitAsync<IssuedToken>(batch =>
            origin.Caller.IdIn(batch.Cell) is { } id && id != EntryId.Anonymous && batch.Cell.Find(id) is { } user
                ? Issue(batch, user, kind, lifetime, origin)
                : Refusal.Denied(
                    $"{origin.Caller.Name} has no entry as a local user of this cell. An administrator can create one."
                )
        );

    /// <summary>Uses a link up. Null if it is not a live link, or if someone else was quicker.</summary>
    public async Task<Caller?> RedeemAsync(string link)
    {
        if (Find(link) is not { Kind: TokenKind.Link } row || HolderOf(row) is not { } user)
        {
            return null;
        }

        var deleted = 0;
        await _store
            .WriteAsync(
                context => deleted = context.Tokens.Where(same => same.Hash == row.Hash).ExecuteDelete(),
                needsLease: false
            )
            .ConfigureAwait(false);
        return deleted == 1 ? CallerOf(user) : null;
    }

    /// <summary>The live tokens of everyone for an administrator, and otherwise the caller's own.</summary>
    public IReadOnlyList<TokenInfo> List(Caller caller)
    {
        var view = _store.ViewFor(caller);
        var (all, own) = (view.IsAdministrator, view.CallerId.GetValueOrDefault().Value);
        var rows = _database.Read(context =>
            context.Tokens.Where(row => all || row.UserId == own).OrderBy(row => row.Issued).ToList()
        );
        return [.. rows.Select(row => HolderOf(row) is { } user ? InfoOf(row, user) : null).OfType<TokenInfo>()];
    }

    public Task<Answer<TokenInfo>> RevokeAsync(string id, Origin origin)
    {
        var token = List(origin.Caller).FirstOrDefault(token => token.Id == id);
        return _store.Writer.SubmitAsync<TokenInfo>(batch =>
        {
            if (token is null)
            {
                var refusal = new Refusal(RefusalCode.NoEntry, "No live token that you may revoke has this id.");
                _store.NoteRefusal(batch, ChangeFormat.Refused("RevokeToken", refusal, null), origin);
                return refusal;
            }

            batch.Note(
                new Remark(
                    JournalEvent.TokenRevoked,
                    token.User,
                    Before: new
                    {
                        TokenId = id,
                        token.Kind,
                        token.Expires,
                    }
                ),
                origin
            );
            batch.Alongside(context => context.Tokens.Where(row => row.Hash.StartsWith(id)).ExecuteDelete());
            return token;
        });
    }

    private static string HashOf(string token) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    private static TokenInfo InfoOf(TokenRow row, Entry user) =>
        new(row.Hash[..IdLength], Party.Of(user.Ref), row.Kind, row.Issued, row.Expires);

    /// <summary>Only the superuser's own session is tied to the administrators' group.</summary>
    private static Caller CallerOf(Entry holder) =>
        holder.Id == EntryId.Administrators ? Caller.Superuser : new Caller.OfEntry(holder);

    private static IssuedToken Issue(Batch batch, Entry user, TokenKind kind, TimeSpan lifetime, Origin origin)
    {
        var (secret, now) = (NewSecret(), batch.Time);
        var row = new TokenRow
        {
            Hash = HashOf(secret),
            UserId = user.Id.Value,
            UserSerial = user.Serial,
            Kind = kind,
            Issued = now,
            Expires = now + lifetime,
        };
        var info = InfoOf(row, user);
        batch.Note(
            new Remark(
                JournalEvent.TokenIssued,
                info.User,
                After: new
                {
                    TokenId = info.Id,
                    Kind = kind,
                    info.Expires,
                }
            ),
            origin
        );
        batch.Alongside(context =>
        {
            context.Tokens.Where(old => old.Expires <= now).ExecuteDelete();
            context.Rows.Insert([row]);
        });
        return new IssuedToken(secret, info);
    }

    private TokenRow? Find(string token)
    {
        var hash = _store.IsAway
            ? throw new StoreException("Tokens cannot be checked while the store is away.")
            : HashOf(token);
        return _database.Read(context => context.Tokens.SingleOrDefault(row => row.Hash == hash));
    }

    /// <summary>What a directory password gave ends when the directory entry does.</summary>
    private Entry? HolderOf(TokenRow row) =>
        row.Expires > _time.GetUtcNow().UtcDateTime
        && _store.Current.Cell.Find(new EntryId(row.UserId)) is { } user
        && user.Serial == row.UserSerial
        && (row.Kind != TokenKind.Password || user.Link is { Departed: null })
            ? user
            : null;

    private Answer<Entry> CheckIssue(Cell cell, EntryId userId, TimeSpan lifetime, Caller caller)
    {
        if (new CellView(cell, _store.Policy, caller).AdministratorsOnly("issue tokens") is { } denied)
        {
            return denied;
        }

        if (cell.Find(userId) is not { } user)
        {
            return Refusal.NoEntry(userId);
        }

        if (!userId.IsUser || userId == EntryId.Anonymous || user.Name.IsForeign)
        {
            return new Refusal(RefusalCode.NotUser, $"{user.Name} is not a local user, so it cannot have a token.");
        }

        return lifetime > TimeSpan.Zero && lifetime <= MaxLifetime
            ? user
            : new Refusal(RefusalCode.BadArgument, $"A token lives for between a second and {MaxLifetime.Days} days.");
    }
}
