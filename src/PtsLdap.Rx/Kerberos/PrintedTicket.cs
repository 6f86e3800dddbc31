using System.Formats.Asn1;
using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Parameters;
using static PtsLdap.Rx.Kerberos.TicketSyntax;

namespace PtsLdap.Rx.Kerberos;

/// <summary>
/// A ticket that the holder of the cell's key makes without a KDC, as OpenAFS's -localauth does. Every server of the
/// cell takes its bearer for the superuser.
/// </summary>
public sealed class PrintedTicket
{
    private const string ClientName = "afs";
    private const int PrincipalNameType = 1;
    private const int DomainTransitType = 1;
    private const int SessionKeySize = 8;

    // OpenAFS's servers can read only these types. The strongest comes first.
    private static readonly EncryptionType[] Types =
    [
        EncryptionType.Aes256Sha1,
        EncryptionType.Aes128Sha1,
        EncryptionType.Rc4,
    ];

    private static readonly byte[] TransitedPolicyCheckedFlag = [0x00, 0x08, 0x00, 0x00];

    /// <param name="key">One of <see cref="ChooseKeys"/>.</param>
    /// <param name="end">
    /// Keep this near: whoever sees the ticket in use can find its 56-bit session key in a day.
    /// </param>
    public PrintedTicket(ServiceKey key, DateTimeOffset end)
        : this(key, end, ClientName) { }

    /// <summary>A ticket whose bearer is taken for a user of the local realm.</summary>
    /// <param name="user">A name of one part, in ASCII.</param>
    public PrintedTicket(ServiceKey key, DateTimeOffset end, string user)
    {
        Content = new Ticket([user], Realm: "", NewSessionKey(), DateTimeOffset.UnixEpoch, end, IsInvalid: false);
        var cipherText = KerberosCipher.Encrypt(key.Type, key.Secret, TicketKeyUsage, EncodeContent(Content));
        Encoded = EncodeEncryptedData(key, cipherText);
    }

    internal Ticket Content { get; }

    /// <summary>The ticket in the form <see cref="TicketKind.EncryptedPartOnly"/>.</summary>
    internal byte[] Encoded { get; }

    /// <summary>
    /// The keys with which a ticket can be printed: the newest version first, and its strongest type.
    /// </summary>
    public static IReadOnlyList<ServiceKey> ChooseKeys(IEnumerable<ServiceKey> keys)
    {
        var fit = keys.Where(key => key.IsUsable && Types.Contains(key.Type));
        return [.. fit.OrderByDescending(key => key.Version).ThenBy(key => Array.IndexOf(Types, key.Type))];
    }

    private static byte[] NewSessionKey()
    {
        while (true)
        {
            var key = RandomNumberGenerator.GetBytes(SessionKeySize);
            DesParameters.SetOddParity(key);
            if (!DesParameters.IsWeakKey(key))
            {
                return key;
            }
        }
    }

    private static byte[] EncodeContent(Ticket ticket)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        using (writer.PushSequence(EncTicketPartTag))
        using (writer.PushSequence())
        {
            WriteField(writer, EncTicketPartField.Flags, () => writer.WriteBitString(TransitedPolicyCheckedFlag));
            WriteField(writer, EncTicketPartField.Key, () => WriteSessionKey(writer, ticket.SessionKey));
            WriteField(writer, EncTicketPartField.ClientRealm, () => WriteText(writer, ticket.Realm));
            WriteField(writer, EncTicketPartField.ClientName, () => WriteName(writer, ticket.Client));
            WriteField(writer, EncTicketPartField.Transited, () => WriteEmptyTransit(writer));
            WriteField(writer, EncTicketPartField.AuthTime, () => WriteTime(writer, ticket.Start));
            WriteField(writer, EncTicketPartField.EndTime, () => WriteTime(writer, ticket.End));
        }

        return writer.Encode();
    }

    private static byte[] EncodeEncryptedData(ServiceKey key, byte[] cipherText)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        using (writer.PushSequence())
        {
            WriteField(writer, EncryptedDataField.EncryptionType, () => writer.WriteInteger((int)key.Type));
            WriteField(writer, EncryptedDataField.KeyVersion, () => writer.WriteInteger(key.Version));
            WriteField(writer, EncryptedDataField.Cipher, () => writer.WriteOctetString(cipherText));
        }

        return writer.Encode();
    }

    private static void WriteField(AsnWriter writer, int number, Action writeValue)
    {
        using var field = writer.PushSequence(new Asn1Tag(TagClass.ContextSpecific, number));
        writeValue();
    }

    private static void WriteSessionKey(AsnWriter writer, byte[] key)
    {
        using var fields = writer.PushSequence();
        WriteField(writer, EncryptionKeyField.Type, () => writer.WriteInteger((int)EncryptionType.DesCrc));
        WriteField(writer, EncryptionKeyField.Value, () => writer.WriteOctetString(key));
    }

    private static void WriteName(AsnWriter writer, string[] parts)
    {
        using var fields = writer.PushSequence();
        WriteField(writer, PrincipalNameField.Type, () => writer.WriteInteger(PrincipalNameType));
        WriteField(writer, PrincipalNameField.Parts, WriteParts);

        void WriteParts()
        {
            using var list = writer.PushSequence();
            foreach (var part in parts)
            {
                WriteText(writer, part);
            }
        }
    }

    private static void WriteEmptyTransit(AsnWriter writer)
    {
        using var fields = writer.PushSequence();
        WriteField(writer, TransitedField.Type, () => writer.WriteInteger(DomainTransitType));
        WriteField(writer, TransitedField.Contents, () => writer.WriteOctetString([]));
    }

    private static void WriteTime(AsnWriter writer, DateTimeOffset time) =>
        writer.WriteGeneralizedTime(time, omitFractionalSeconds: true);

    /// <summary>The writer knows no GeneralString. A text of under 128 bytes has its length in one byte.</summary>
    private static void WriteText(AsnWriter writer, string text) =>
        writer.WriteEncodedValue([
            (byte)GeneralStringTag.TagValue,
            (byte)text.Length,
            .. Encoding.ASCII.GetBytes(text),
        ]);
}
