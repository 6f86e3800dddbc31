namespace PtsLdap.Protection.Commands;

/// <summary>What an accepted command does.</summary>
/// <param name="Subject">The entry that it made or changed, as it is afterwards; null if there is none.</param>
public sealed record Decision(Cell After, IReadOnlyList<Change> Changes, Entry? Subject);
