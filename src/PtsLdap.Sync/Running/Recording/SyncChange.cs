namespace PtsLdap.Sync.Running.Recording;

/// <summary>One change that a run makes, to the directory or to the cell.</summary>
/// <param name="Line">Its line of the diff.</param>
/// <param name="Dn">The directory entry that is written, or that the change comes from. Null if there is none.</param>
/// <param name="Reason">A clause that completes "because ...".</param>
internal readonly record struct SyncChange(string Line, string? Dn, string Reason);
