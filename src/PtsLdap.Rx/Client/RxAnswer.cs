using PtsLdap.Rx.Rxkad;

namespace PtsLdap.Rx.Client;

/// <summary>How a server has answered a call: with results, or with an abort.</summary>
/// <param name="AbortCode">Null if the call succeeded.</param>
public sealed record RxAnswer(ReadOnlyMemory<byte> Results, int? AbortCode)
{
    /// <summary>Whether the server could not decrypt the ticket, so that one under another key may do.</summary>
    public bool RefusesKey => AbortCode is (int)RxkadCode.UnknownKey or (int)RxkadCode.BadTicket;

    /// <summary>Whether the ticket had ended by the server's clock.</summary>
    public bool RefusesTime => AbortCode is (int)RxkadCode.Expired or (int)RxkadCode.NoAuth;

    /// <summary>Whether the server refused the connection's ticket or handshake, for whatever reason.</summary>
    public bool RefusesConnection => AbortCode is { } code && Enum.IsDefined((RxkadCode)code);
}
