using PtsLdap.Storage.Copying;

namespace PtsLdap.Storage.Guarding;

/// <summary>
/// What a node keeps outside the database. With it, the node can tell when the store has gone back in time.
/// </summary>
public sealed class NodeFiles(string dataFolder)
{
    public string AuditFolder => Path.Combine(dataFolder, "audit");

    /// <summary>Holds a <see cref="JournalMark"/> for each sink of the server's log.</summary>
    public string LogMarksFolder => Path.Combine(dataFolder, "logged");

    public string BackupTimeFile => Path.Combine(dataFolder, "last-backup");

    /// <summary>The last row in the audit files, or null if they have none.</summary>
    public JournalMark? LastAuditedRow =>
        AuditPosition.Read(AuditFolder) is { } audited ? new JournalMark(audited.Seq, audited.Time) : null;

    /// <summary>Holds the node's last <see cref="SeenState"/>.</summary>
    internal string SeenFile => Path.Combine(dataFolder, "seen");

    /// <summary>Holds the node's <see cref="LocalCopy"/>.</summary>
    internal string CopyFile => Path.Combine(dataFolder, "copy");

    internal string ConfirmationFile => Path.Combine(dataFolder, "copy.confirmed");

    /// <summary>The furthest that the node has seen the store come, or null if it has seen no change yet.</summary>
    internal SeenState? LastSeen()
    {
        var seen = SeenFileWriter.Read(SeenFile) ?? SeenState.Nothing;

        // The audit log is ahead after an upgrade from 0.1.0, and perhaps after a power cut.
        if (AuditPosition.Read(AuditFolder) is { } audited && audited.Seq > seen.Version)
        {
            seen = seen with { Version = audited.Seq, AuditedTime = audited.Time };
        }

        return seen.Version == 0 ? null : seen;
    }
}
