namespace PtsLdap.Runtime;

/// <summary>A fault whose message names the cause and the cure, and holds no secret.</summary>
public class ExplainedException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Whether a fault's message is enough for an operator, so that no stack trace is shown.</summary>
    public static bool IsExplained(Exception fault) =>
        fault is ExplainedException or IOException or UnauthorizedAccessException;
}
