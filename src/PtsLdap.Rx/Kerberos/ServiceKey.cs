namespace PtsLdap.Rx.Kerberos;

/// <summary>
/// One version of the key that the service shares with Kerberos. It is a class, not a record, so that printing it
/// shows no secret.
/// </summary>
public sealed class ServiceKey(int version, EncryptionType type, byte[] secret)
{
    public const string RekeyAdvice =
        "Single DES can be broken in a day. Give afs/CELL a new AES key (kadmin ktadd), "
        + "install it with akeyconvert or asetkey, and delete the old one.";

    public int Version => version;

    public EncryptionType Type => type;

    public bool IsSingleDes => IsDes(type);

    public bool IsUsable => KerberosCipher.KeySizeOf(type) == secret.Length;

    internal byte[] Secret => secret;

    internal static bool IsDes(EncryptionType type) =>
        type is EncryptionType.DesCrc or EncryptionType.DesMd4 or EncryptionType.DesMd5;
}
