namespace PtsLdap.Client;

/// <summary>Nothing listens where the server was looked for.</summary>
internal sealed class NoServerException(string message) : ServerAwayException(message);
