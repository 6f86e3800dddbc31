namespace PtsLdap.Rx.Kerberos;

/// <summary>
/// The forms of Kerberos 5 ticket, as an rxkad response numbers them. Any other number is the key version of a
/// Kerberos 4 ticket.
/// </summary>
internal static class TicketKind
{
    public const int Whole = 256;
    public const int EncryptedPartOnly = 213;
}
