namespace PtsLdap.Sync;

/// <summary>The directory could not be reached, or did not answer in full. The message names the cause, and holds no secret.</summary>
public sealed class DirectoryFaultException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether the server was reached, and said that the name or the password is wrong.</summary>
    public bool IsBadLogin { get; init; }
}
