using System.Formats.Asn1;
using System.Text;

namespace PtsLdap.Rx;

/// <summary>What a Kerberos 5 ticket (RFC 4120) says, once the service's key has opened it.</summary>
/// <param name="SessionKey">In the form that rxkad uses.</param>
internal sealed record Ticket(
    string[] Client,
    string Realm,
    byte[] SessionKey,
    DateTimeOffset Start,
    DateTimeOffset End,
    bool IsInvalid
)
{
    /// <summary>The kinds of ticket, as a response names them. Any other number is the key version of a Kerberos 4 ticket.</summary>
    public const int Whole = 256;
    public const int EncryptedPartOnly = 213;

    private const int TicketUsage = 2;
    private const int InvalidFlag = 0x01;

    private static readonly Asn1Tag GeneralString = new(UniversalTagNumber.GeneralString);
    private static readonly TimeSpan ClockSkew = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan LongestLife = TimeSpan.FromDays(30);

    /// <exception cref="RxkadException">It cannot be read, or no key opens it.</exception>
    public static Ticket Open(int kind, byte[] encoded, IReadOnlyList<ServiceKey> keys)
    {
        if (kind is not (Whole or EncryptedPartOnly))
        {
            throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its token is a Kerberos 4 ticket under a single-DES key. {ServiceKey.RekeyAdvice}"
            );
        }

        try
        {
            var reader = new AsnReader(encoded, AsnEncodingRules.BER);
            return Read(
                Decrypt(
                    kind == Whole
                        ? Field(reader.ReadSequence(Application(1)).ReadSequence(), 3).ReadSequence()
                        : reader.ReadSequence(),
                    keys
                )
            );
        }
        catch (AsnContentException)
        {
            throw Unreadable();
        }
    }

    /// <summary>Applies the limits that OpenAFS's servers do. A ticket made with -localauth starts at the epoch, and has none on its life.</summary>
    public void CheckTimes(DateTimeOffset now)
    {
        if (IsInvalid || Start > now + ClockSkew)
        {
            throw new RxkadException(RxkadCode.NoAuth, "Its ticket is not valid yet. Check the clocks.");
        }

        if (End <= now)
        {
            throw new RxkadException(RxkadCode.Expired, "Its ticket has expired.");
        }

        if (
            Start >= End
            || (
                Start != DateTimeOffset.UnixEpoch
                && End - Start > LongestLife
                && End.ToUnixTimeSeconds() != uint.MaxValue
            )
        )
        {
            throw new RxkadException(RxkadCode.BadTicket, $"Its ticket lasts longer than {LongestLife.Days} days.");
        }
    }

    /// <summary>Reads the encrypted part, in plain text.</summary>
    internal static Ticket Read(byte[] plain)
    {
        var fields = new AsnReader(plain, AsnEncodingRules.BER).ReadSequence(Application(3)).ReadSequence();
        var flags = Field(fields, 0).ReadBitString(out _);
        var key = Field(fields, 1).ReadSequence();
        var sessionKey = SessionKeys.Derive((EncryptionType)IntOf(Field(key, 0)), Field(key, 1).ReadOctetString())
            ?? throw Unreadable();
        var realm = TextOf(Field(fields, 2));
        var client = new List<string>();
        for (var parts = Field(Field(fields, 3).ReadSequence(), 1).ReadSequence(); parts.HasData; )
        {
            client.Add(TextOf(parts));
        }

        var signedIn = Field(fields, 5).ReadGeneralizedTime();
        var start = OptionalField(fields, 6)?.ReadGeneralizedTime() ?? signedIn;
        return new Ticket(
            [.. client],
            realm,
            sessionKey,
            start,
            Field(fields, 7).ReadGeneralizedTime(),
            flags is [var first, ..] && (first & InvalidFlag) != 0
        );
    }

    private static byte[] Decrypt(AsnReader fields, IReadOnlyList<ServiceKey> keys)
    {
        var type = (EncryptionType)IntOf(Field(fields, 0));
        var version = OptionalField(fields, 1) is { } given ? IntOf(given) : (int?)null;
        var message = Field(fields, 2).ReadOctetString();
        if (ServiceKey.IsDes(type))
        {
            throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its ticket is under a single-DES key. {ServiceKey.RekeyAdvice}"
            );
        }

        var fitting = keys.Where(key => key.IsUsable && key.Type == type && key.Version == (version ?? key.Version))
            .ToList();
        return fitting.Count == 0
            ? throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its ticket needs version {version} of the {type} key, which this server lacks. Install it, or get a new token."
            )
            : fitting
                .Select(key => KerberosCipher.Decrypt(type, key.Secret, TicketUsage, message))
                .FirstOrDefault(plain => plain is not null)
                ?? throw new RxkadException(
                    RxkadCode.BadTicket,
                    $"Version {version} of the {type} key does not open its ticket. It is forged, or the KDC has another key."
                );
    }

    private static RxkadException Unreadable() => new(RxkadCode.BadTicket, "Its ticket cannot be read.");

    private static Asn1Tag Application(int number) => new(TagClass.Application, number);

    private static AsnReader Field(AsnReader fields, int number) => OptionalField(fields, number) ?? throw Unreadable();

    /// <summary>Fields come in the order of their numbers. Those before the wanted one are passed over.</summary>
    private static AsnReader? OptionalField(AsnReader fields, int number)
    {
        while (
            fields.HasData && fields.PeekTag() is { TagClass: TagClass.ContextSpecific } tag && tag.TagValue < number
        )
        {
            fields.ReadEncodedValue();
        }

        return fields.HasData && fields.PeekTag().TagValue == number
            ? fields.ReadSequence(new Asn1Tag(TagClass.ContextSpecific, number))
            : null;
    }

    /// <summary>A key version from a read-only domain controller uses all 32 bits, and may be written with or without a sign.</summary>
    private static int IntOf(AsnReader field) =>
        field.TryReadInt64(out var value) && value is >= int.MinValue and <= uint.MaxValue
            ? (int)value
            : throw Unreadable();

    private static string TextOf(AsnReader field) =>
        field.TryReadPrimitiveCharacterStringBytes(GeneralString, out var bytes)
            ? Encoding.Latin1.GetString(bytes.Span)
            : throw Unreadable();
}
