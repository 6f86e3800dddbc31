using System.Diagnostics.Metrics;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Tables;
using PtsLdap.Sync;
using PtsLdap.Web.Api;
using PtsLdap.Web.Naming;

namespace PtsLdap.Web.SignIn;

/// <summary>
/// Checks every kind of credential, for both the API and the console. Each failure is counted, rate-limited and
/// audited, and is thrown as a <see cref="SignInException"/>.
/// </summary>
internal sealed class CredentialVerifier(
    StoreReader store,
    StoreWriter writer,
    TokenStore tokens,
    ConfiguredDirectory directory,
    OperatorToken operatorToken,
    Kerberos kerberos,
    SignInSettings settings,
    FailureLimits limits,
    Func<LocalRealms> realms
)
{
    // These names of the sign-in methods appear in the journal and in the metrics.
    private const string TokenMethod = "token";
    private const string KerberosMethod = "kerberos";
    private const string LinkMethod = "link";
    private const string PasswordMethod = "password";
    private const string SignOnMethod = "oidc";

    private const string BadToken = "The token is unknown, expired or revoked. Get a new one, and run 'ptsldap login'.";
    private const string BadTicket =
        "The Kerberos ticket was not accepted. Check it with klist, and use the host name that the server's key has.";
    private const string BadPassword = "The name or the password is wrong, or the user is not linked to the directory.";
    private const string PasswordNotEnough =
        "A directory password or the single sign-on is not enough for an administrator here, nor for a user who can make one. "
        + "Use Kerberos or a token.";
    private const string UserContested =
        "Another entry in the directory has this login. An administrator must settle that.";
    private const string UserDeparted = "This user has left the directory, or is disabled there.";

    private static readonly Counter<long> Failures = Instruments.Meter.CreateCounter<long>(
        "ptsldap.signin.failures",
        description: "Sign-ins that failed, by method."
    );

    public bool OffersKerberos => kerberos.IsOffered;

    public bool OffersPasswords => settings.Passwords && directory.IsFollowed;

    /// <summary>Makes the counter appear in the metrics, so that its first rise is seen as one.</summary>
    public static void StartCounting()
    {
        foreach (var method in new[] { TokenMethod, KerberosMethod, LinkMethod, PasswordMethod, SignOnMethod })
        {
            Failures.Add(0, Instruments.Tag("method", method));
        }
    }

    /// <summary>
    /// Returns null if the token is not valid. This does not count as a failure, because every session expires.
    /// </summary>
    public Caller? FindCaller(string token)
    {
        if (operatorToken.Matches(token))
        {
            return Caller.Superuser;
        }

        if (tokens.Authenticate(token) is not { } stored)
        {
            return null;
        }

        // The user may have become an administrator after signing in with a password.
        if (stored.Kind is TokenKind.Password or TokenKind.SignOn && !IsPasswordEnough(stored.Caller))
        {
            return null;
        }

        return stored.Caller;
    }

    public bool IsOperatorToken(string token) => operatorToken.Matches(token);

    /// <summary>
    /// A valid token is accepted even from an address with too many failures, because a token cannot be guessed.
    /// </summary>
    public async Task<Caller> VerifyTokenAsync(string token, Origin origin) =>
        FindCaller(token) ?? throw await LimitOrAuditFailureAsync(TokenMethod, BadToken, origin);

    public async Task<AcceptedTicket> VerifyTicketAsync(string ticket, Origin origin)
    {
        if (kerberos.Accept(ticket) is not { } accepted)
        {
            var reason = OffersKerberos ? BadTicket : "This server takes no Kerberos tickets.";
            throw await LimitOrAuditFailureAsync(KerberosMethod, reason, origin);
        }

        // The KDC may go on giving tickets to someone whom the directory has disabled.
        var user = (accepted.Caller as Caller.Local)?.UserIn(store.Current.Cell);
        if (user is not null && WhyNoSignIn(user) is { } why)
        {
            throw await LimitOrAuditFailureAsync(KerberosMethod, why, origin, user);
        }

        return accepted;
    }

    public async Task<IssuedToken> SignInWithLinkAsync(string code, Origin origin)
    {
        var caller = await tokens.RedeemAsync(code);
        if (caller is null)
        {
            throw await LimitOrAuditFailureAsync(LinkMethod, "The link has been used, or has expired.", origin);
        }

        return await StartSessionAsync(origin with { Caller = caller });
    }

    public async Task<IssuedToken> SignInWithPasswordAsync(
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

        var user = FindEntry(name);
        name = LoginText.WithoutRealm(name.Trim(), realms());
        var addressKey = AddressKey(PasswordMethod, origin);
        var accountKey = AccountKey(user, name);
        using var addressTurn = await limits.TryBeginAttemptAsync(addressKey, cancellation)
            ?? throw CountRateLimitedFailure(PasswordMethod);
        using var accountTurn = await limits.TryBeginAttemptAsync(accountKey, cancellation)
            ?? throw CountRateLimitedFailure(PasswordMethod);

        // Every failure gets the same message, so that it does not tell whether the user exists.
        // An unknown name is left out of the journal, because it may be a password typed into the wrong field.
        if (user is null || !IsDirectoryPassword(user, password, cancellation))
        {
            limits.TryCountFailure(addressKey);
            limits.TryCountFailure(accountKey);
            throw await AuditFailureAsync(PasswordMethod, BadPassword, origin, user);
        }

        var caller = new Caller.OfEntry(user);
        if (!IsPasswordEnough(caller))
        {
            throw await AuditFailureAsync(PasswordMethod, PasswordNotEnough, origin, user);
        }

        return await StartSessionAsync(origin with { Caller = caller }, TokenKind.Password);
    }

    /// <summary>The provider must have vouched for the name and the account.</summary>
    public async Task<IssuedToken> SignInWithSignOnAsync(string name, string account, Origin origin)
    {
        if (FindEntry(name) is not { } user || !UserNames.CanBeAPerson(user))
        {
            throw await LimitOrAuditFailureAsync(
                SignOnMethod,
                "No user of this cell has the name that the single sign-on gives.",
                origin
            );
        }

        var asUser = origin with { Caller = new Caller.OfEntry(user) };
        var reason = WhyNoSignIn(user) ?? (IsPasswordEnough(asUser.Caller) ? null : PasswordNotEnough);
        if (reason is null && user.SignOnAccount != account)
        {
            // A refusal must not be audited as the user's own doing.
            var tie = new SetSignOnAccount(user.Id, account);
            var refusal = tie.Decide(store.CellNow, store.Policy, asUser.Caller).Refusal
                ?? (await writer.ExecuteAsync(tie, asUser)).Refusal;
            reason = refusal?.Reason;
        }

        return reason is null
            ? await StartSessionAsync(asUser, TokenKind.SignOn)
            : throw await LimitOrAuditFailureAsync(SignOnMethod, reason, origin, user);
    }

    /// <summary>This checks no credential. The origin's caller must have been verified already.</summary>
    public async Task<IssuedToken> StartSessionAsync(Origin verifiedOrigin, TokenKind kind = TokenKind.Session)
    {
        var session = await tokens.StartSessionAsync(kind, settings.SessionLifetime, verifiedOrigin);
        if (session.IsRefused(out var refusal))
        {
            throw new SignInException(refusal.Reason, Problems.StatusOf(refusal));
        }

        return session.Value;
    }

    private static string? WhyNoSignIn(Entry user) =>
        UserStates.Of(user) switch
        {
            UserState.Active => null,
            UserState.Departed => UserDeparted,
            _ => UserContested,
        };

    private static string AddressKey(string method, Origin origin) => $"{method} from {origin.Address}";

    /// <summary>An unknown name is limited too, so that the limit does not tell whether a user exists.</summary>
    private static string AccountKey(Entry? user, string name)
    {
        if (user is not null)
        {
            return $"{PasswordMethod} of {user.Id}";
        }

        var shortenedName = name[..Math.Min(name.Length, EntryName.MaxBytes)];
        return $"{PasswordMethod} of {EntryName.Lower(shortenedName.Trim())}";
    }

    private static SignInException CountRateLimitedFailure(string method)
    {
        Failures.Add(1, Instruments.Tag("method", method));
        return new SignInException(
            $"Too many failed attempts. Wait {FailureLimits.Window.TotalMinutes} minutes.",
            StatusCodes.Status429TooManyRequests
        );
    }

    private Entry? FindEntry(string name)
    {
        if (EntryName.TryParse(LoginText.WithoutRealm(name.Trim(), realms())) is not { } parsed)
        {
            return null;
        }

        return store.Current.Cell.Find(parsed.ToLower());
    }

    private bool IsDirectoryPassword(Entry entry, string password, CancellationToken cancellation)
    {
        if (!entry.Id.IsUser || entry.Link is null)
        {
            return false;
        }

        return directory.CheckPassword(entry.Link, password, cancellation);
    }

    /// <summary>
    /// Whoever can write to the directory can reset a password, and must gain no administrator by that.
    /// </summary>
    private bool IsPasswordEnough(Caller caller)
    {
        var cell = store.CellNow;
        if (caller.IdIn(cell, store.Policy) is not { } id)
        {
            return false;
        }

        return settings.PasswordsForAdministrators || !GroupControl.OfAdministrators(cell, store.Policy).Includes(id);
    }

    /// <summary>Failures beyond the rate limit are not audited, so that one address cannot fill the journal.</summary>
    private async Task<SignInException> LimitOrAuditFailureAsync(
        string method,
        string reason,
        Origin origin,
        Entry? user = null
    )
    {
        if (!limits.TryCountFailure(AddressKey(method, origin)))
        {
            return CountRateLimitedFailure(method);
        }

        return await AuditFailureAsync(method, reason, origin, user);
    }

    private async Task<SignInException> AuditFailureAsync(string method, string reason, Origin origin, Entry? user)
    {
        Failures.Add(1, Instruments.Tag("method", method));

        var subject = user is null ? null : NamedId.Of(user.Ref);
        var failure = new AuditEvent(
            JournalEvent.SignInFailed,
            subject,
            After: new { Method = method, Reason = reason }
        );
        var anonymousOrigin = origin with { Caller = Caller.Anonymous };
        await writer.NoteRefusalAsync(failure, anonymousOrigin);
        return new SignInException(reason);
    }
}
