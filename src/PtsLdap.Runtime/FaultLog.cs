namespace PtsLdap.Runtime;

/// <summary>
/// The present fault of something that is tried again and again. A fault is logged when it begins or its cause changes,
/// and so is its end. Any thread may use it.
/// </summary>
/// <param name="consequence">What the fault means for the users, as a sentence.</param>
/// <param name="recovery">The sentence that says that the fault is over.</param>
public sealed partial class FaultLog(ILogger log, string consequence, string recovery, LogLevel level = LogLevel.Error)
{
    private volatile string? _cause;

    /// <summary>Why the latest attempt failed; null if it did not.</summary>
    public string? Cause => _cause;

    /// <summary>The consequence and the cause; null if the latest attempt worked.</summary>
    public string? Description => _cause is { } cause ? $"{consequence} {cause}" : null;

    /// <summary>Only a fault that does not explain itself gets a stack trace.</summary>
    public void Note(Exception fault) => Note(fault.Message, ExplainedException.IsExplained(fault) ? null : fault);

    public void Note(string cause, Exception? unexpected = null)
    {
        if (Interlocked.Exchange(ref _cause, cause) != cause)
        {
            LogFault(log, level, consequence, cause, unexpected);
        }
    }

    public void Clear()
    {
        if (Interlocked.Exchange(ref _cause, null) is not null)
        {
            LogRecovery(log, recovery);
        }
    }

    [LoggerMessage(EventId = 130, Message = "{Consequence} {Cause}")]
    private static partial void LogFault(
        ILogger log,
        LogLevel level,
        string consequence,
        string cause,
        Exception? exception
    );

    [LoggerMessage(131, LogLevel.Information, "{Recovery}")]
    private static partial void LogRecovery(ILogger log, string recovery);
}
