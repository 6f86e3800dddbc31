namespace PtsLdap.Client;

/// <summary>The server cannot answer just now, so the same call may work later.</summary>
internal class ServerAwayException(string message) : UserException(message);
