namespace PtsLdap.Rx.Rxkad;

/// <summary>Says that a client is refused. The message is for the log; the client gets only the code.</summary>
internal sealed class RxkadException(RxkadCode code, string message) : Exception(message)
{
    public RxkadCode Code => code;
}
