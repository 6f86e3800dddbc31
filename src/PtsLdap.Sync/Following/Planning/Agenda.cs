namespace PtsLdap.Sync.Following;

/// <summary>A command of the sync, and how it is reported.</summary>
internal sealed record Act(Command Command, string Name, RunCounts Counts, IEnumerable<string> Lines);

/// <summary>What one run of following has decided: what to do, what to hold, and what needs a person.</summary>
/// <param name="earlier">The hold that is in force. What it holds stays held, and does not delay what comes later.</param>
/// <param name="isUnsettled">Whether the bases or filters have changed since the last run that held nothing.</param>
internal sealed class Agenda(Hold? earlier, IReadOnlySet<string> approved, bool isUnsettled)
{
    private readonly HashSet<string> _earlier = [.. earlier?.Removals ?? []];
    private readonly List<string> _held = [];
    private string? _reason;

    public List<Trouble> Troubles { get; } = [];

    /// <summary>Entries that are gone from the directory, but are treated as before until someone approves.</summary>
    public HashSet<EntryId> Spared { get; } = [];

    public Hold? Hold => _held.Count == 0 ? null : new Hold(_reason ?? earlier?.Reason ?? "", _held);

    public void Conflict(string name, string? dn, string message) =>
        Troubles.Add(new Trouble(TroubleKind.Conflict, name, dn, message));

    /// <summary>The removals that may go ahead. The others are held.</summary>
    /// <param name="objection">Why so many new removals must wait; null if they need not.</param>
    public List<T> Allowed<T>(IEnumerable<T> removals, Func<T, string> lineOf, Func<int, string?> objection)
    {
        var all = removals.Select(removal => (Removal: removal, Line: lineOf(removal))).ToList();
        var fresh = all.Count(removal => !approved.Contains(removal.Line) && !_earlier.Contains(removal.Line));
        var against =
            fresh == 0
                ? null
                : objection(fresh)
                    ?? (isUnsettled ? "a base or a filter has changed, and fewer entries now match" : null);
        var held = all.ToLookup(removal =>
            !approved.Contains(removal.Line) && (against is not null || _earlier.Contains(removal.Line))
        );
        _held.AddRange(held[true].Select(removal => removal.Line));
        _reason ??= against;
        return [.. held[false].Select(removal => removal.Removal)];
    }
}
