using PtsLdap.Sync.Following.Mirror;
using PtsLdap.Sync.Following.Scoping;
using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>
/// What all planners of one run share: the directory, the settings, and what they have held or reported.
/// </summary>
internal sealed class PlanningRun
{
    private EntryIndex? _index;

    public required DirectoryMirror Mirror { get; init; }

    public required FollowSettings Settings { get; init; }

    public required SafeguardSettings Safeguards { get; init; }

    public required Policy Policy { get; init; }

    public required RemovalGate Removals { get; init; }

    public required SoughtUsers Sought { get; init; }

    public PlanScope Scope { get; set; } = PlanScope.Whole;

    public RecentDepartures RecentDepartures { get; set; } = new();

    /// <summary>False if only the people could be read.</summary>
    public bool HasGroups { get; set; } = true;

    /// <summary>The time of the run, in whole seconds, as the store keeps it.</summary>
    public required DateTime Now { get; init; }

    /// <summary>False if the server may lack removals that the cell has made, so that a grant could undo one.</summary>
    public bool MayGrant => Mirror.Freshness == Freshness.Current && HasGroups;

    public List<SyncProblem> Problems { get; } = [];

    public List<PassedOver> PassedOver { get; } = [];

    /// <summary>What the administrator should know about the run as a whole, in sentences.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Entries that are gone from the directory, but are treated as before until someone approves.</summary>
    public HashSet<EntryId> HeldDepartures { get; } = [];

    /// <summary>Entries that become active at the end of the run, once they are back in their groups.</summary>
    public HashSet<EntryId> Returning { get; } = [];

    /// <summary>
    /// Most steps of most runs change nothing, so the index is kept for as long as the cell is the same.
    /// </summary>
    public EntryIndex IndexOf(Cell cell)
    {
        if (_index is null || !ReferenceEquals(_index.Cell, cell))
        {
            _index = new EntryIndex(cell, Mirror, Settings, Scope);
        }

        return _index;
    }

    /// <inheritdoc cref="PlanScope.WidenAfter"/>
    public void WidenScope(Cell cell)
    {
        Scope.WidenAfter(cell, Returning);
        _index = Scope.IsWhole ? _index : null;
    }

    public bool IsActiveOrReturning(Entry entry) =>
        UserStates.Of(entry) == UserState.Active || Returning.Contains(entry.Id);

    public void ReportConflict(string name, string? dn, string message) =>
        Problems.Add(new SyncProblem(SyncProblemKind.Conflict, name, dn, message));
}
