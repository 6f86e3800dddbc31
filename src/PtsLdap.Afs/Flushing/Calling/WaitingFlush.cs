namespace PtsLdap.Afs.Flushing.Calling;

/// <summary>Since when some flushing has waited, and where in the journal it comes from.</summary>
/// <param name="Place">A position from which the journal leads to it again.</param>
/// <param name="After">The last row before the oldest change for which it waits.</param>
internal sealed record WaitingFlush(DateTimeOffset Since, JournalPosition Place, long After);
