namespace PtsLdap.Sync.Following;

/// <summary>
/// What all planners of one run share: the directory, the settings, and what they have held or reported.
/// </summary>
internal sealed class PlanningRun
{
    private EntryIndex? _index;
    private LoginHolders? _logins;

    public required DirectoryMirror Mirror { get; init; }

    public required FollowSettings Settings { get; init; }

    public required SafeguardSettings Safeguards { get; init; }

    public required Policy Policy { get; init; }

    public required RemovalGate Removals { get; init; }

    /// <summary>The time of the run, in whole seconds, as the store keeps it.</summary>
    public required DateTime Now { get; init; }

    /// <summary>False if the server may lack removals that the cell has made, so that a grant could undo one.</summary>
    public bool MayGrant => Mirror.Freshness == Freshness.Current;

    public List<Trouble> Troubles { get; } = [];

    public List<PassedOver> PassedOver { get; } = [];

    /// <summary>What the administrator should know about the run as a whole, in sentences.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Entries that are gone from the directory, but are treated as before until someone approves.</summary>
    public HashSet<EntryId> HeldDepartures { get; } = [];

    /// <summary>
    /// Most steps of most runs change nothing, so the index is kept for as long as the cell is the same.
    /// </summary>
    public EntryIndex IndexOf(Cell cell)
    {
        _logins ??= new LoginHolders(Mirror);
        if (_index is null || !ReferenceEquals(_index.Cell, cell))
        {
            _index = new EntryIndex(cell, Mirror, _logins, Settings);
        }

        return _index;
    }

    public void ReportConflict(string name, string? dn, string message) =>
        Troubles.Add(new Trouble(TroubleKind.Conflict, name, dn, message));
}
