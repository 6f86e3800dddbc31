using System.Diagnostics.Metrics;

namespace PtsLdap.Web;

/// <summary>Someone is not let in. The message is all that they are told.</summary>
internal sealed class SignInException(string message, int status = StatusCodes.Status401Unauthorized)
    : Exception(message)
{
    public int Status => status;
}

/// <summary>Checks every kind of credential, for the API and the console alike. Each failure is counted, limited and audited.</summary>
internal sealed class CredentialVerifier(
    CellStore store,
    DirectorySync sync,
    OperatorToken operatorToken,
    Kerberos kerberos,
    SignInSettings settings,
    TimeProvider time
)
{
    private const string PasswordNotEnough =
        "A directory password is not enough for an administrator here. Use Kerberos or a token.";

    private static readonly Counter<long> Failures = Instruments.Meter.CreateCounter<long>(
        "ptsldap.signin.failures",
        description: "Sign-ins that failed, by method."
    );

    private readonly Attempts _attempts = new(time);

    public bool OffersKerberos => kerberos.IsOffered;

    public bool OffersPasswords => settings.Passwords && sync.Follows;

    /// <summary>Null if the token does not hold. That is no failed attempt: it is what every session comes to.</summary>
    public (Caller Caller, bool IsSession)? Recognise(string token) =>
        operatorToken.Is(token) ? (Caller.Superuser, false)
        : store.Tokens.Authenticate(token) is var (caller, kind)
        && (kind != TokenKind.Password || IsPasswordEnough(caller))
            ? (caller, kind != TokenKind.Issued)
        : null;

    /// <summary>A good token is never held up by others' failures from the same address: it cannot be guessed.</summary>
    public async Task<Caller> TokenAsync(string token, Origin origin) =>
        Recognise(token)?.Caller
        ?? throw await FailAsync(
            "token",
            "The token is unknown, expired or revoked. Get a new one, and run 'ptsldap login'.",
            origin
        );

    public async Task<Caller> TicketAsync(string ticket, Origin origin) =>
        kerberos.Accept(ticket)
        ?? throw await FailAsync(
            "kerberos",
            OffersKerberos
                ? "The Kerberos ticket was not accepted. Check it with klist, and use the host name that the server's key has."
                : "This server takes no Kerberos tickets.",
            origin
        );

    public async Task<IssuedToken> LinkAsync(string code, Origin origin) =>
        await SessionAsync(
            origin with
            {
                Caller = await store.Tokens.RedeemAsync(code)
                    ?? throw await FailAsync("link", "The link has been used, or has expired.", origin),
            }
        );

    public async Task<IssuedToken> PasswordAsync(
        string name,
        string password,
        Origin origin,
        CancellationToken cancellation
    )
    {
        if (!OffersPasswords)
        {
            throw new SignInException("This server takes no directory passwords.");
        }

        var user = EntryName.TryParse(name.Trim()) is { } parsed ? store.Current.Cell.Find(parsed.ToLower()) : null;
        var account = user?.Id.ToString() ?? EntryName.Lower(name[..Math.Min(name.Length, EntryName.MaxBytes)].Trim());
        string[] keys = [$"password from {origin.Address}", $"password of {account}"];
        if (!keys.All(_attempts.TryBegin))
        {
            throw Limited("password");
        }

        // Every failure gets the same words, which do not tell whether the user exists. A name that is nobody's may be a password, and is not audited.
        if (user is not { Id.IsUser: true, Link: { } link } || !sync.CheckPassword(link, password, cancellation))
        {
            throw await AuditAsync(
                "password",
                "The name or the password is wrong, or the user is not linked to the directory.",
                origin,
                user
            );
        }

        Array.ForEach(keys, _attempts.Forgive);
        var caller = new Caller.OfEntry(user);
        return IsPasswordEnough(caller)
            ? await SessionAsync(origin with { Caller = caller }, TokenKind.Password)
            : throw await AuditAsync("password", PasswordNotEnough, origin, user);
    }

    public async Task<IssuedToken> SessionAsync(Origin proven, TokenKind kind = TokenKind.Session) =>
        await store.Tokens.StartSessionAsync(kind, settings.SessionLifetime, proven) is var session
        && session.IsRefused(out var refusal)
            ? throw new SignInException(refusal.Reason, Problems.StatusOf(refusal.Code))
            : session.Value;

    private static SignInException Limited(string method)
    {
        Failures.Add(1, Instruments.Tag("method", method));
        return new SignInException(
            $"Too many failed attempts. Wait {Attempts.Window.TotalMinutes} minutes.",
            StatusCodes.Status429TooManyRequests
        );
    }

    private bool IsPasswordEnough(Caller caller) =>
        settings.PasswordsForAdministrators || !store.ViewFor(caller).IsAdministrator;

    private async Task<SignInException> FailAsync(string method, string reason, Origin origin) =>
        _attempts.TryBegin($"{method} from {origin.Address}")
            ? await AuditAsync(method, reason, origin, null)
            : Limited(method);

    private async Task<SignInException> AuditAsync(string method, string reason, Origin origin, Entry? user)
    {
        Failures.Add(1, Instruments.Tag("method", method));
        await store.NoteRefusalAsync(
            new Remark(
                JournalEvent.SignInFailed,
                user is null ? null : Party.Of(user.Ref),
                After: new { Method = method, Reason = reason }
            ),
            origin with
            {
                Caller = Caller.Anonymous,
            }
        );
        return new SignInException(reason);
    }
}
