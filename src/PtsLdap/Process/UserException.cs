namespace PtsLdap;

/// <summary>Something that the user can mend. The message names the cause and the cure, and is all that is shown.</summary>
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
