namespace PtsLdap.Pts;

/// <summary>An entry that a command line means, with the name that messages show for it.</summary>
internal sealed record NamedEntry(EntryId Id, string Name);
