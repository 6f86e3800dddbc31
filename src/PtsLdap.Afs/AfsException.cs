namespace PtsLdap.Afs;

/// <summary>One of OpenAFS's files, or the port, cannot be used. The message names the cause and the cure.</summary>
public sealed class AfsException(string message) : ExplainedException(message);
