namespace PtsLdap.Rx;

/// <summary>How much of each packet rxkad protects.</summary>
public enum RxkadLevel
{
    /// <summary>The call and packet numbers are checksummed.</summary>
    Clear,

    /// <summary>The length and the first four bytes are sealed as well.</summary>
    Auth,

    /// <summary>The data is encrypted.</summary>
    Crypt,
}

/// <param name="Keys">Asked at each new connection, so that keys can change while the server runs.</param>
/// <param name="AllowDottedPrincipals">Lets in a principal such as <c>ana.admin</c>, which then is the same user as <c>ana/admin</c>.</param>
public sealed record RxkadOptions(
    Func<IReadOnlyList<ServiceKey>> Keys,
    RxkadLevel LowestLevel = RxkadLevel.Clear,
    bool AllowDottedPrincipals = false
);

internal enum RxkadCode
{
    None = 0,
    PacketShort = 19270401,
    LevelFail = 19270402,
    TicketLength = 19270403,
    OutOfSequence = 19270404,
    NoAuth = 19270405,
    BadTicket = 19270407,
    UnknownKey = 19270408,
    Expired = 19270409,
    SealedInconsistent = 19270410,
}

/// <summary>A client is turned away. The message is for the log; the client gets only the code.</summary>
internal sealed class RxkadException(RxkadCode code, string message) : Exception(message)
{
    public RxkadCode Code => code;
}
