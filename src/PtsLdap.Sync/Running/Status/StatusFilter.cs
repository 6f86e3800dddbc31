namespace PtsLdap.Sync.Running.Status;

/// <summary>Chooses which troubles, and which held removals, a status lists. Its counts are always of all.</summary>
/// <remarks>Nodes exchange this as JSON, so the names must not change.</remarks>
/// <param name="Skip">How many of the matching troubles, and of the matching removals, are left out at first.</param>
public sealed record StatusFilter(int Skip, int Take)
{
    public TroubleKind? TroubleKind { get; init; }

    public RemovalKind? RemovalKind { get; init; }

    /// <summary>A text that a trouble or a removal must contain, in any case.</summary>
    public string? Text { get; init; }

    /// <summary>The whole name of the entry that a trouble must be about.</summary>
    public string? Name { get; init; }

    internal DirectionStatus Apply(DirectionStatus status, JobState state)
    {
        var troubles = state.Troubles.Where(Matches).ToList();
        var removals = state.Hold?.Steps.Where(Matches).ToList() ?? [];
        List<string> lines = [.. removals.Skip(Skip).Take(Take).Select(removal => removal.Line)];
        return status with
        {
            Troubles = [.. troubles.Skip(Skip).Take(Take)],
            Held = status.Held is null ? null : status.Held with { Lines = lines },
            Matches = new StatusMatches(troubles.Count, removals.Count),
        };
    }

    private bool Matches(Trouble trouble)
    {
        var hasKind = TroubleKind is null || trouble.Kind == TroubleKind;
        var hasName = Name is null || trouble.Name == Name;
        return hasKind && hasName && (HasText(trouble.Name) || HasText(trouble.Dn) || HasText(trouble.Message));
    }

    private bool Matches(HeldRemoval removal) =>
        (RemovalKind is null || removal.Kind == RemovalKind) && HasText(removal.Line);

    private bool HasText(string? value) =>
        string.IsNullOrEmpty(Text) || value?.Contains(Text, StringComparison.OrdinalIgnoreCase) == true;
}

/// <summary>How many troubles and held removals match a filter, on all pages together.</summary>
public sealed record StatusMatches(int Troubles, int Removals);
