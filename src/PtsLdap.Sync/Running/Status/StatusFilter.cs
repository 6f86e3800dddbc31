namespace PtsLdap.Sync.Running.Status;

/// <summary>Chooses which problems, and which held removals, a status lists. Its counts are always of all.</summary>
/// <param name="Skip">How many of the matching problems, and of the matching removals, are left out at first.</param>
public sealed record StatusFilter(int Skip, int Take)
{
    public SyncProblemKind? SyncProblemKind { get; init; }

    public RemovalKind? RemovalKind { get; init; }

    /// <summary>A text that a problem or a removal must contain, in any case.</summary>
    public string? Text { get; init; }

    /// <summary>The whole name of the entry that a problem must be about.</summary>
    public string? Name { get; init; }

    internal DirectionStatus Apply(DirectionStatus status, JobState state)
    {
        var problems = state.Problems.Where(Matches).ToList();
        var removals = state.Hold?.Steps.Where(Matches).ToList() ?? [];
        List<string> lines = [.. removals.Skip(Skip).Take(Take).Select(removal => removal.Line)];
        return status with
        {
            Problems = [.. problems.Skip(Skip).Take(Take)],
            Held = status.Held is null ? null : status.Held with { Lines = lines },
            Matches = new StatusMatches(problems.Count, removals.Count),
        };
    }

    private bool Matches(SyncProblem problem)
    {
        var hasKind = SyncProblemKind is null || problem.Kind == SyncProblemKind;
        var hasName = Name is null || problem.Name == Name;
        return hasKind && hasName && (HasText(problem.Name) || HasText(problem.Dn) || HasText(problem.Message));
    }

    private bool Matches(HeldRemoval removal) =>
        (RemovalKind is null || removal.Kind == RemovalKind) && HasText(removal.Line);

    private bool HasText(string? value) =>
        string.IsNullOrEmpty(Text) || value?.Contains(Text, StringComparison.OrdinalIgnoreCase) == true;
}

/// <summary>How many problems and held removals match a filter, on all pages together.</summary>
public sealed record StatusMatches([property: JsonPropertyName("troubles")] int Problems, int Removals);
