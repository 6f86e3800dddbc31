namespace PtsLdap.Runtime;

/// <summary>The result of one check of health.</summary>
/// <param name="Detail">What was found. If something is wrong, it also says what to do.</param>
public sealed record Finding(string Check, bool Passed, string Detail)
{
    /// <summary>Whether something needs attention, though the server works. The check counts as passed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsWarning { get; init; }

    /// <summary>
    /// What /readyz says, if this is a reason to take the node out of service. It names no cause, because anyone may
    /// read it.
    /// </summary>
    [JsonIgnore]
    public string? NotReady { get; init; }

    [JsonIgnore]
    public bool IsWell => Passed && !IsWarning;

    public static Finding Well(string check, string detail) => new(check, Passed: true, detail);

    public static Finding Warning(string check, string detail) => new(check, Passed: true, detail) { IsWarning = true };

    public static Finding Failure(string check, string detail) => new(check, Passed: false, detail);

    /// <param name="attempt">Throws a fault that explains itself if the check fails.</param>
    public static Finding Of(string check, Func<Finding> attempt)
    {
        try
        {
            return attempt();
        }
        catch (Exception fault) when (ExplainedException.IsExplained(fault))
        {
            return Failure(check, fault.Message.ReplaceLineEndings(" "));
        }
    }

    /// <param name="attempt">Says what it has found, or throws a fault that explains itself.</param>
    public static Finding Of(string check, Func<string> attempt) => Of(check, () => Well(check, attempt()));
}
