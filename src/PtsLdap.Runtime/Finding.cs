namespace PtsLdap.Runtime;

/// <summary>The result of one of the checks that <c>ptsldap doctor</c> makes.</summary>
/// <param name="Detail">What was found. If the check failed, it also says what to do.</param>
public sealed record Finding(string Check, bool Passed, string Detail)
{
    /// <summary>Whether something is missing without which the server still runs. The check counts as passed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsWarning { get; init; }
}
