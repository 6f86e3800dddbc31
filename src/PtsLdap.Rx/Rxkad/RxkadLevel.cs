namespace PtsLdap.Rx.Rxkad;

/// <summary>How much of each packet rxkad protects.</summary>
public enum RxkadLevel
{
    /// <summary>The call and packet numbers are checksummed.</summary>
    Clear,

    /// <summary>The length and the first four bytes are encrypted as well.</summary>
    Auth,

    /// <summary>All the data is encrypted.</summary>
    Crypt,
}
