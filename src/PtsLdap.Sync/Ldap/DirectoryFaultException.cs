namespace PtsLdap.Sync.Ldap;

/// <summary>
/// The directory could not be reached, or did not answer in full. The message names the cause, and holds no secret.
/// </summary>
public sealed class DirectoryFaultException(string message, Exception? cause = null)
    : ExplainedException(message, cause)
{
    /// <summary>
    /// Whether the server said that the name or the password is wrong, or the password was not safe to send.
    /// </summary>
    public bool IsBadLogin { get; init; }
}
