namespace PtsLdap.Storage.Tables;

/// <summary>
/// A row that the journal had before the store went back in time. It is kept so that it can be replayed.
/// </summary>
/// <param name="Json">The <see cref="JournalRecord"/>.</param>
internal sealed record LostRow(long Seq, DateTime Time, string Json);
