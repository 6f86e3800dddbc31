using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Scoping;

/// <summary>Which entries of the cell and of the directory a run looks at. This class looks at all of them.</summary>
/// <remarks>
/// A scope limits only whom the planners decide about. They look everything else up in the whole cell and the whole
/// mirror, so an entry that is left out by mistake is late, and never wrong.
/// </remarks>
internal class PlanScope
{
    public static PlanScope Whole { get; } = new();

    public bool IsWhole => this == Whole;

    /// <summary>Oldest first.</summary>
    public virtual IEnumerable<Entry> EntriesIn(Cell cell) => cell.Entries;

    /// <summary>The people and the followed groups.</summary>
    public virtual IEnumerable<MirroredEntry> SourcesIn(DirectoryMirror mirror) =>
        mirror.People.Values.Concat(mirror.Groups.Values);

    /// <summary>Whether the counter for user ids may have moved towards the directory's ids since the last run.</summary>
    public virtual bool HasNewIdCounter => true;

    /// <summary>Takes in the members of the groups that a run has just made, ended or brought back.</summary>
    public virtual void WidenAfter(Cell now, IReadOnlySet<EntryId> returning) { }
}
