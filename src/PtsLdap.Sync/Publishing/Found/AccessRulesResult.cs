namespace PtsLdap.Sync.Publishing.Found;

/// <summary>Says whether the directory's access rules are known to hide private members.</summary>
/// <param name="Problem">Why they are not known to hide them, in words for the operator.</param>
internal sealed record AccessRulesResult(string? Problem)
{
    /// <summary>The rules passed the test, or the settings do not ask for private members.</summary>
    public static AccessRulesResult NoProblem { get; } = new(Problem: null);

    public static AccessRulesResult NotTested { get; } =
        new("The directory's access rules have not been tested yet. A running server tests them in each full run.");
}
