namespace PtsLdap.Storage.Journaling;

/// <summary>A position in the journal.</summary>
/// <param name="Version">The number of a row.</param>
/// <param name="Stamp">
/// The random number of the commit that wrote the row. After a restore, other rows get the same numbers, but never the
/// same stamp.
/// </param>
public readonly record struct JournalPosition(long Version, long Stamp);
