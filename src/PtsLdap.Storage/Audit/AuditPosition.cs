namespace PtsLdap.Storage;

/// <summary>
/// The number and the time of the last row in the audit log. The properties are named as in
/// <see cref="JournalRecord"/>, so that a line of the log can be read as a position.
/// </summary>
internal readonly record struct AuditPosition(long Seq, DateTime Time)
{
    public static AuditPosition Of(JournalRecord record) => new(record.Seq, record.Time);

    /// <summary>The time decides first, because the numbers go back when the store is restored.</summary>
    public bool IsLaterThan(AuditPosition other) => Time == other.Time ? Seq > other.Seq : Time > other.Time;
}
