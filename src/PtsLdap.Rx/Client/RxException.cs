namespace PtsLdap.Rx.Client;

/// <summary>A call got no answer. The server may have executed it all the same.</summary>
public sealed class RxException(string message) : Exception(message);
