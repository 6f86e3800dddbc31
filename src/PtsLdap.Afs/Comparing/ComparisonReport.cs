namespace PtsLdap.Afs.Comparing;

/// <summary>What a <see cref="Comparison"/> has found.</summary>
/// <param name="Label">ptserver's label at the end.</param>
/// <param name="Callers">As whom each question was asked.</param>
/// <param name="WasSteady">False if ptserver changed during every attempt to confirm the differences.</param>
/// <param name="Options">A sentence for each of ptserver's options that the settings lack.</param>
public sealed record ComparisonReport(
    string Server,
    string Label,
    int Entries,
    int Questions,
    IReadOnlyList<string> Callers,
    bool WasSteady,
    IReadOnlyList<string> Differences,
    IReadOnlyList<string> Options
)
{
    public bool IsSame => Differences.Count == 0 && Options.Count == 0;
}
