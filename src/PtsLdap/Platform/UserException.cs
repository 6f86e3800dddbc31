using PtsLdap.Afs;
using PtsLdap.Storage;
using PtsLdap.Sync.Ldap;

namespace PtsLdap.Platform;

/// <summary>
/// A problem that the user can fix. Only the message is shown, so it says both the cause and what to do.
/// </summary>
internal class UserException(string message) : Exception(message)
{
    /// <summary>Whether an exception's message is meant for the user, so that no stack trace is needed.</summary>
    public static bool IsExpected(Exception fault) =>
        fault
            is UserException
                or StoreException
                or AfsException
                or DirectoryFaultException
                or IOException
                or UnauthorizedAccessException;
}
