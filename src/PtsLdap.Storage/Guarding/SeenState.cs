using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// The store as a node last saw it: its place in the journal, and its counters. The names are stored.
/// </summary>
internal sealed record SeenState(string? CellId, long Version, long Stamp, MaxIds MaxIds, int LastSerial)
{
    public static SeenState Nothing { get; } = new(CellId: null, Version: 0, Stamp: 0, MaxIds: default, LastSerial: 0);

    /// <summary>Set if the place comes from the audit log, which has each row's time, but not its stamp.</summary>
    public DateTime? AuditedTime { get; init; }

    public static SeenState Of(Snapshot snapshot) =>
        new(snapshot.CellId, snapshot.Version, snapshot.Position.Stamp, snapshot.Cell.MaxIds, snapshot.Cell.LastSerial);

    /// <summary>Whether the journal has the row that was seen.</summary>
    public bool IsInJournal(CellContext context)
    {
        if (AuditedTime is not { } time)
        {
            return Journal.Holds(context, new JournalPosition(Version, Stamp));
        }

        var seq = Version;
        return context.Journal.Any(row => row.Seq == seq && row.Time == time);
    }
}
