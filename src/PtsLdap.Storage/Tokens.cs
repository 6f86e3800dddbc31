using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>A token, without its secret.</summary>
/// <param name="Id">The start of the token's hash, by which it is listed and revoked.</param>
public sealed record TokenInfo(string Id, Party User, DateTime Issued, DateTime Expires);

public sealed record IssuedToken(string Token, TokenInfo Info);

/// <summary>Bearer tokens. Only their hashes are stored; 256 random bits need no slow hash.</summary>
public sealed class Tokens
{
    private const int IdLength = 16;

    private readonly CellStore _store;
    private readonly Database _database;
    private readonly TimeProvider _time;

    internal Tokens(CellStore store, Database database, TimeProvider time) => (_store, _database, _time) = (store, database, time);

    public static TimeSpan DefaultLifetime { get; } = TimeSpan.FromDays(30);

    public static TimeSpan MaxLifetime { get; } = TimeSpan.FromDays(3650);

    private DateTime Now => _time.GetUtcNow().UtcDateTime;

    public static string NewSecret() => $"ptsldap_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";

    public static string IdOf(string token) => HashOf(token)[..IdLength];

    /// <summary>The caller that a token stands for; null if it is unknown, expired or revoked, or if its user is deleted.</summary>
    public Caller? Authenticate(string token)
    {
        var hash = HashOf(token);
        var row = _database.Read(context => context.Tokens.SingleOrDefault(row => row.Hash == hash));
        return row is not null && HolderOf(row) is { } user ? new Caller.OfEntry(user) : null;
    }

    /// <summary>Only administrators issue tokens: otherwise a stolen token could renew itself for ever.</summary>
    public Task<Answer<IssuedToken>> IssueAsync(EntryId userId, TimeSpan lifetime, Origin origin) => _store.Writer.SubmitAsync<IssuedToken>(batch =>
    {
        var holder = CheckIssue(batch.Cell, userId, lifetime, origin.Caller);
        if (holder.IsRefused(out var refusal))
        {
            _store.NoteRefusal(batch, ChangeFormat.Refused("IssueToken", refusal, Party.Of(batch.Cell, userId)), origin);
            return refusal;
        }

        var (secret, user, now) = (NewSecret(), holder.Value, batch.Time);
        var row = new TokenRow { Hash = HashOf(secret), UserId = user.Id.Value, UserSerial = user.Serial, Issued = now, Expires = now + lifetime };
        var info = InfoOf(row, user);
        batch.Note(new Remark(JournalEvent.TokenIssued, info.User, After: new { TokenId = info.Id, info.Expires }), origin);
        batch.Alongside(context =>
        {
            context.Tokens.Where(old => old.Expires <= now).ExecuteDelete();
            context.Tokens.Add(row);
        });
        return new IssuedToken(secret, info);
    });

    /// <summary>The live tokens of everyone for an administrator, and otherwise the caller's own.</summary>
    public IReadOnlyList<TokenInfo> List(Caller caller)
    {
        var view = _store.ViewFor(caller);
        var (all, own) = (view.IsAdministrator, view.CallerId.GetValueOrDefault().Value);
        var rows = _database.Read(context => context.Tokens.Where(row => all || row.UserId == own).OrderBy(row => row.Issued).ToList());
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

            batch.Note(new Remark(JournalEvent.TokenRevoked, token.User, Before: new { TokenId = id, token.Expires }), origin);
            batch.Alongside(context => context.Tokens.Where(row => row.Hash.StartsWith(id)).ExecuteDelete());
            return token;
        });
    }

    private static string HashOf(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    private static TokenInfo InfoOf(TokenRow row, Entry user) => new(row.Hash[..IdLength], Party.Of(user.Ref), row.Issued, row.Expires);

    private Entry? HolderOf(TokenRow row) =>
        row.Expires > Now && _store.Current.Cell.Find(new EntryId(row.UserId)) is { } user && user.Serial == row.UserSerial ? user : null;

    private Answer<Entry> CheckIssue(Cell cell, EntryId userId, TimeSpan lifetime, Caller caller)
    {
        if (new CellView(cell, _store.Policy, caller).AdministratorsOnly("issue tokens") is { } denied)
            return denied;
        if (cell.Find(userId) is not { } user)
            return Refusal.NoEntry(userId);
        if (!userId.IsUser || userId == EntryId.Anonymous || user.Name.IsForeign)
            return new Refusal(RefusalCode.NotUser, $"{user.Name} is not a local user, so it cannot have a token.");
        return lifetime > TimeSpan.Zero && lifetime <= MaxLifetime ? user
            : new Refusal(RefusalCode.BadArgument, $"A token lives for between a second and {MaxLifetime.Days} days.");
    }
}
