namespace PtsLdap.Client;

internal enum TransportFailure
{
    NotConnected,
    TlsFailed,
    TimedOut,
    Other,
}

/// <summary>A call got no answer. The message is the system's own.</summary>
internal sealed class TransportException(TransportFailure failure, string message) : Exception(message)
{
    public TransportFailure Failure => failure;
}
