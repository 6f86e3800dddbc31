using System.Formats.Asn1;

namespace PtsLdap.Sync.Following.Mirror;

/// <summary>When the directory lets a person in. A lockout after wrong passwords does not count.</summary>
/// <param name="IsLocked">Whether the account is disabled until an administrator enables it.</param>
/// <param name="Starts">Null if the account has no start.</param>
/// <param name="Ends">The first moment at which the person is turned away. Null if the account has no end.</param>
internal readonly record struct AccountTerm(bool IsLocked, DateTime? Starts, DateTime? Ends)
{
    public const string AccountControl = "userAccountControl";
    public const string AccountExpires = "accountExpires";
    public const string AccountLock = "nsAccountLock";
    public const string PrincipalExpiration = "krbPrincipalExpiration";
    public const string LockedTime = "pwdAccountLockedTime";
    public const string StartTime = "pwdStartTime";
    public const string EndTime = "pwdEndTime";
    public const string ShadowExpire = "shadowExpire";

    // This is the bit ACCOUNTDISABLE of Active Directory's userAccountControl.
    private const int AccountDisabled = 2;

    // OpenLDAP's password policy gives this day to an account that only an administrator can unlock.
    private const string DayOfPermanentLock = "00000101";

    /// <summary>All are read from every kind of directory, so that a lock counts even if the kind is set wrongly.</summary>
    public static IReadOnlyList<string> Attributes { get; } =
    [AccountControl, AccountExpires, AccountLock, PrincipalExpiration, LockedTime, StartTime, EndTime, ShadowExpire];

    public static AccountTerm Of(LdapEntry person)
    {
        var isLocked =
            NumbersIn(person[AccountControl]).Any(flags => (flags & AccountDisabled) != 0)
            || person[AccountLock].Contains("true", StringComparer.OrdinalIgnoreCase)
            || person[LockedTime].Any(time => time.StartsWith(DayOfPermanentLock, StringComparison.Ordinal));
        DateTime?[] ends =
        [
            .. NumbersIn(person[AccountExpires]).Select(EndOfFileTime),
            .. NumbersIn(person[ShadowExpire]).Select(EndOfDayNumber),
            .. person[EndTime].Select(TimeOf),
            // Kerberos writes "never" as the time 0.
            .. person[PrincipalExpiration].Select(TimeOf).Where(time => time != DateTime.UnixEpoch),
        ];
        return new AccountTerm(isLocked, Starts: person[StartTime].Select(TimeOf).Max(), ends.Min());
    }

    public bool TurnsAwayAt(DateTime now) => IsLocked || now < Starts || now >= Ends;

    private static IEnumerable<long> NumbersIn(string[] values)
    {
        foreach (var value in values)
        {
            if (long.TryParse(value, CultureInfo.InvariantCulture, out var number))
            {
                yield return number;
            }
        }
    }

    /// <summary>Active Directory writes "never" as 0, or as the largest number.</summary>
    private static DateTime? EndOfFileTime(long ticks) =>
        ticks > 0 && ticks <= DateTime.MaxValue.ToFileTimeUtc() ? DateTime.FromFileTimeUtc(ticks) : null;

    /// <summary>Unix counts days since 1970, and writes "never" as -1 or 0.</summary>
    private static DateTime? EndOfDayNumber(long days) =>
        days > 0 && days < (DateTime.MaxValue - DateTime.UnixEpoch).Days ? DateTime.UnixEpoch.AddDays(days) : null;

    /// <summary>LDAP's times have the syntax of ASN.1's. The year 0, which .NET lacks, is the earliest time.</summary>
    private static DateTime? TimeOf(string generalizedTime)
    {
        byte[] encoded =
        [
            (byte)UniversalTagNumber.GeneralizedTime,
            (byte)generalizedTime.Length,
            .. Encoding.ASCII.GetBytes(generalizedTime),
        ];
        try
        {
            return AsnDecoder.ReadGeneralizedTime(encoded, AsnEncodingRules.BER, out _).UtcDateTime;
        }
        catch (AsnContentException)
        {
            return DateTime.MinValue;
        }
    }
}
