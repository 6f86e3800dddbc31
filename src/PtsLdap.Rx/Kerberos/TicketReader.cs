using System.Formats.Asn1;
using PtsLdap.Rx.Rxkad;
using static PtsLdap.Rx.Kerberos.TicketSyntax;

namespace PtsLdap.Rx.Kerberos;

/// <summary>Decrypts and parses Kerberos 5 tickets. Their ASN.1 structures are in RFC 4120, section 5.</summary>
internal static class TicketReader
{
    /// <summary>The INVALID flag, in the first byte of the ticket's flags.</summary>
    private const int InvalidFlag = 0x01;

    /// <param name="kind">One of <see cref="TicketKind"/>. Any other number is refused.</param>
    /// <exception cref="RxkadException">The ticket cannot be read, or no key decrypts it.</exception>
    public static Ticket Open(int kind, byte[] encoded, IReadOnlyList<ServiceKey> keys)
    {
        if (kind is not (TicketKind.Whole or TicketKind.EncryptedPartOnly))
        {
            throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its token is a Kerberos 4 ticket under a single-DES key. {ServiceKey.RekeyAdvice}"
            );
        }

        try
        {
            var encryptedData = FindEncryptedData(kind, encoded);
            var plain = Decrypt(encryptedData, keys);
            return ReadDecrypted(plain);
        }
        catch (AsnContentException)
        {
            throw Unreadable();
        }
    }

    /// <summary>Parses the ticket's encrypted part (EncTicketPart), after it has been decrypted.</summary>
    internal static Ticket ReadDecrypted(byte[] plain)
    {
        var fields = new AsnReader(plain, AsnEncodingRules.BER).ReadSequence(EncTicketPartTag).ReadSequence();
        var flags = Field(fields, EncTicketPartField.Flags).ReadBitString(out _);
        var sessionKey = ReadSessionKey(Field(fields, EncTicketPartField.Key));
        var realm = ReadText(Field(fields, EncTicketPartField.ClientRealm));
        var client = ReadNameParts(Field(fields, EncTicketPartField.ClientName));
        var authTime = Field(fields, EncTicketPartField.AuthTime).ReadGeneralizedTime();
        var startTime = OptionalField(fields, EncTicketPartField.StartTime)?.ReadGeneralizedTime();
        var endTime = Field(fields, EncTicketPartField.EndTime).ReadGeneralizedTime();

        var isInvalid = flags.Length > 0 && (flags[0] & InvalidFlag) != 0;
        return new Ticket(client, realm, sessionKey, startTime ?? authTime, endTime, isInvalid);
    }

    private static AsnReader FindEncryptedData(int kind, byte[] encoded)
    {
        var reader = new AsnReader(encoded, AsnEncodingRules.BER);
        if (kind == TicketKind.EncryptedPartOnly)
        {
            return reader.ReadSequence();
        }

        var ticketFields = reader.ReadSequence(TicketTag).ReadSequence();
        return Field(ticketFields, TicketField.EncryptedPart).ReadSequence();
    }

    private static byte[] Decrypt(AsnReader encryptedData, IReadOnlyList<ServiceKey> keys)
    {
        var type = (EncryptionType)ReadInt(Field(encryptedData, EncryptedDataField.EncryptionType));
        var versionField = OptionalField(encryptedData, EncryptedDataField.KeyVersion);
        int? version = versionField is null ? null : ReadInt(versionField);
        var message = Field(encryptedData, EncryptedDataField.Cipher).ReadOctetString();
        if (ServiceKey.IsDes(type))
        {
            throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its ticket is under a single-DES key. {ServiceKey.RekeyAdvice}"
            );
        }

        var candidates = keys.Where(key => IsCandidate(key, type, version)).ToList();
        if (candidates.Count == 0)
        {
            throw new RxkadException(
                RxkadCode.UnknownKey,
                $"Its ticket needs version {version} of the {type} key, which this server lacks. "
                    + "Add that key to KeyFileExt, or let the user run kinit and aklog again."
            );
        }

        foreach (var key in candidates)
        {
            var plain = KerberosCipher.Decrypt(type, key.Secret, TicketKeyUsage, message);
            if (plain is not null)
            {
                return plain;
            }
        }

        throw new RxkadException(
            RxkadCode.BadTicket,
            $"Version {version} of the {type} key does not open its ticket. It is forged, or the KDC has another key."
        );
    }

    /// <summary>If a ticket names no key version, every version of the key is tried.</summary>
    private static bool IsCandidate(ServiceKey key, EncryptionType type, int? version)
    {
        var versionMatches = version is null || key.Version == version;
        return key.IsUsable && key.Type == type && versionMatches;
    }

    private static byte[] ReadSessionKey(AsnReader field)
    {
        var keyFields = field.ReadSequence();
        var type = (EncryptionType)ReadInt(Field(keyFields, EncryptionKeyField.Type));
        var value = Field(keyFields, EncryptionKeyField.Value).ReadOctetString();
        return SessionKeys.Derive(type, value) ?? throw Unreadable();
    }

    private static string[] ReadNameParts(AsnReader field)
    {
        var nameFields = field.ReadSequence();
        var encodedParts = Field(nameFields, PrincipalNameField.Parts).ReadSequence();
        var parts = new List<string>();
        while (encodedParts.HasData)
        {
            parts.Add(ReadText(encodedParts));
        }

        return [.. parts];
    }

    private static AsnReader Field(AsnReader fields, int number) => OptionalField(fields, number) ?? throw Unreadable();

    /// <summary>Fields come in the order of their numbers, so those before the wanted one are skipped.</summary>
    private static AsnReader? OptionalField(AsnReader fields, int number)
    {
        while (fields.HasData)
        {
            var tag = fields.PeekTag();
            if (tag.TagValue == number)
            {
                return fields.ReadSequence(new Asn1Tag(TagClass.ContextSpecific, number));
            }

            var isEarlierField = tag.TagClass == TagClass.ContextSpecific && tag.TagValue < number;
            if (!isEarlierField)
            {
                return null;
            }

            fields.ReadEncodedValue();
        }

        return null;
    }

    /// <summary>
    /// A key version from a read-only domain controller uses all 32 bits, and may be written with or without a sign.
    /// </summary>
    private static int ReadInt(AsnReader field)
    {
        if (!field.TryReadInt64(out var value))
        {
            throw Unreadable();
        }

        var fitsIn32Bits = value is >= int.MinValue and <= uint.MaxValue;
        return fitsIn32Bits ? (int)value : throw Unreadable();
    }

    private static string ReadText(AsnReader field)
    {
        if (!field.TryReadPrimitiveCharacterStringBytes(GeneralStringTag, out var bytes))
        {
            throw Unreadable();
        }

        return Encoding.Latin1.GetString(bytes.Span);
    }

    private static RxkadException Unreadable() => new(RxkadCode.BadTicket, "Its ticket cannot be read.");
}
