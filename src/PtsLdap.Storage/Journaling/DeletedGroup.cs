namespace PtsLdap.Storage.Journaling;

/// <summary>What the journal keeps about a deleted group, so that it can be restored.</summary>
/// <param name="PrecedingRows">How many rows the deleting command wrote before the row of the deletion itself.</param>
/// <param name="LastSerial">The serial of the cell's newest entry at the time of the deletion.</param>
internal sealed record DeletedGroup(Entry Group, int PrecedingRows, int LastSerial);
