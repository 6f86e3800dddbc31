using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Kerberos;

/// <summary>The content of a Kerberos 5 ticket (RFC 4120), after the service's key has decrypted it.</summary>
/// <param name="Client">The parts of the client's principal name, without the realm.</param>
/// <param name="SessionKey">The session key, in the form that rxkad uses.</param>
/// <param name="IsInvalid">Whether the ticket has Kerberos's INVALID flag, as a postdated ticket does.</param>
internal sealed record Ticket(
    string[] Client,
    string Realm,
    byte[] SessionKey,
    DateTimeOffset Start,
    DateTimeOffset End,
    bool IsInvalid
)
{
    private const long NeverExpiresUnixTime = uint.MaxValue;

    private static readonly TimeSpan MaxClockSkew = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan MaxLifetime = TimeSpan.FromDays(30);

    /// <summary>Applies the same limits as OpenAFS's servers.</summary>
    /// <exception cref="RxkadException">The ticket is outside these limits.</exception>
    public void CheckTimes(DateTimeOffset now)
    {
        var startsInFuture = Start > now + MaxClockSkew;
        if (IsInvalid || startsInFuture)
        {
            throw new RxkadException(RxkadCode.NoAuth, "Its ticket is not valid yet. Check the clocks.");
        }

        if (End <= now)
        {
            throw new RxkadException(RxkadCode.Expired, "Its ticket has expired.");
        }

        if (Start >= End)
        {
            throw new RxkadException(RxkadCode.BadTicket, "Its ticket ends before it starts.");
        }

        // A ticket that is made with -localauth starts at the epoch, and its lifetime has no limit.
        var isLocalAuth = Start == DateTimeOffset.UnixEpoch;
        var neverExpires = End.ToUnixTimeSeconds() == NeverExpiresUnixTime;
        var lastsTooLong = End - Start > MaxLifetime && !isLocalAuth && !neverExpires;
        if (lastsTooLong)
        {
            throw new RxkadException(RxkadCode.BadTicket, $"Its ticket lasts longer than {MaxLifetime.Days} days.");
        }
    }
}
