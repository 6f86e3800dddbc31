namespace PtsLdap.Rx.Kerberos;

/// <summary>Kerberos's numbers for the kinds of key.</summary>
public enum EncryptionType
{
    DesCrc = 1,
    DesMd4 = 2,
    DesMd5 = 3,
    TripleDesMd5 = 5,
    OldTripleDesSha1 = 7,
    TripleDesSha1 = 16,
    Aes128Sha1 = 17,
    Aes256Sha1 = 18,
    Aes128Sha256 = 19,
    Aes256Sha384 = 20,
    Rc4 = 23,
}
