using PtsLdap.Sync.Publishing.Wanted;

namespace PtsLdap.Sync.Publishing.Planning;

/// <summary>What a plan does about one entry that is not as wanted.</summary>
/// <param name="differences">They all start as due. A creation, a deletion or a move must be the first.</param>
internal sealed class PlanStep(
    EntryKey key,
    string name,
    PublishedEntry? found,
    PublishedEntry? wanted,
    List<Difference> differences
)
{
    public EntryKey Key => key;

    /// <summary>The name by which messages refer to the entry.</summary>
    public string Name => name;

    /// <summary>Null if the entry is not in the directory.</summary>
    public PublishedEntry? Found => found;

    /// <summary>Null if the entry should not be in the directory.</summary>
    public PublishedEntry? Wanted => wanted;

    /// <summary>The differences that this run corrects.</summary>
    public List<Difference> Due => differences;

    /// <summary>The removals that wait for approval.</summary>
    public List<Difference> Held { get; } = [];

    /// <summary>The drift that is left as it is, because Directory.Publish.Drift is Report.</summary>
    public List<Difference> ReportedOnly { get; } = [];

    public List<SyncProblem> Conflicts { get; } = [];

    /// <summary>Whether the entry cannot be made or moved, because another entry has the wanted DN.</summary>
    public bool IsBlocked { get; private set; }

    public IEnumerable<Difference> Drift =>
        Due.Concat(Held).Concat(ReportedOnly).Where(difference => difference.Cause == Cause.Drift);

    /// <summary>Whether the step puts the entry at the wanted DN.</summary>
    public bool TakesDn => Will(Correction.Create) || Will(Correction.Move);

    /// <summary>Whether the step takes the entry away from <see cref="CurrentDn"/>.</summary>
    public bool FreesDn => Will(Correction.Delete) || Will(Correction.Move);

    /// <summary>The creation, deletion or move. Only a step that takes or frees a DN has one.</summary>
    public Difference EntryChange => Due[0];

    /// <summary>The DN at which the entry was found. Only a step that frees a DN may be asked for it.</summary>
    public Dn CurrentDn => EntryChange.Dn;

    /// <summary>
    /// The wanted DN, if the entry is not there and this step does not put it there. No other entry may refer to that
    /// DN yet, because it names nothing, or names the wrong entry.
    /// </summary>
    public Dn? AwaitedDn
    {
        get
        {
            var staysAway = wanted is not null && found?.Dn != wanted.Dn && !TakesDn;
            return staysAway ? wanted?.Dn : null;
        }
    }

    /// <summary>Whether the step creates, deletes or moves the entry, whichever is asked about.</summary>
    public bool Will(Correction correction) => Due.Count > 0 && Due[0].Correction == correction;

    /// <summary>Gives up the creation or the move, and records a conflict.</summary>
    public void Block(string message)
    {
        Due.RemoveAt(0);
        Conflicts.Add(new SyncProblem(SyncProblemKind.Conflict, name, wanted?.Dn.Text, message));
        IsBlocked = true;
    }

    /// <summary>Moves the matching differences from <see cref="Due"/> to <see cref="Held"/>.</summary>
    public void Hold(Predicate<Difference> matches) => MoveFromDue(matches, Held);

    /// <summary>Moves the matching differences from <see cref="Due"/> to <see cref="ReportedOnly"/>.</summary>
    public void OnlyReport(Predicate<Difference> matches) => MoveFromDue(matches, ReportedOnly);

    private void MoveFromDue(Predicate<Difference> matches, List<Difference> destination)
    {
        destination.AddRange(Due.FindAll(matches));
        Due.RemoveAll(matches);
    }
}
