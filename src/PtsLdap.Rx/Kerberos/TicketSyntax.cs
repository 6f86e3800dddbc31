using System.Formats.Asn1;

namespace PtsLdap.Rx.Kerberos;

/// <summary>The tags and numbers of a Kerberos 5 ticket, from RFC 4120, section 5.</summary>
internal static class TicketSyntax
{
    public const int TicketKeyUsage = 2;

    public static readonly Asn1Tag TicketTag = new(TagClass.Application, tagValue: 1);
    public static readonly Asn1Tag EncTicketPartTag = new(TagClass.Application, tagValue: 3);
    public static readonly Asn1Tag GeneralStringTag = new(UniversalTagNumber.GeneralString);

    /// <summary>The field numbers in RFC 4120's Ticket.</summary>
    public static class TicketField
    {
        public const int EncryptedPart = 3;
    }

    /// <summary>The field numbers in RFC 4120's EncryptedData.</summary>
    public static class EncryptedDataField
    {
        public const int EncryptionType = 0;
        public const int KeyVersion = 1;
        public const int Cipher = 2;
    }

    /// <summary>The field numbers in RFC 4120's EncTicketPart.</summary>
    public static class EncTicketPartField
    {
        public const int Flags = 0;
        public const int Key = 1;
        public const int ClientRealm = 2;
        public const int ClientName = 3;
        public const int Transited = 4;
        public const int AuthTime = 5;
        public const int StartTime = 6;
        public const int EndTime = 7;
    }

    /// <summary>The field numbers in RFC 4120's EncryptionKey.</summary>
    public static class EncryptionKeyField
    {
        public const int Type = 0;
        public const int Value = 1;
    }

    /// <summary>The field numbers in RFC 4120's PrincipalName.</summary>
    public static class PrincipalNameField
    {
        public const int Type = 0;
        public const int Parts = 1;
    }

    /// <summary>The field numbers in RFC 4120's TransitedEncoding.</summary>
    public static class TransitedField
    {
        public const int Type = 0;
        public const int Contents = 1;
    }
}
