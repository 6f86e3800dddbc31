namespace PtsLdap.Rx.Rxkad;

/// <summary>The session that an rxkad response proves, or the code with which the client is refused.</summary>
internal readonly record struct HandshakeResult(RxkadSession? Session, RxkadCode Refusal)
{
    public static HandshakeResult Accepted(RxkadSession session) => new(session, RxkadCode.None);

    public static HandshakeResult Refused(RxkadCode code) => new(Session: null, code);
}
