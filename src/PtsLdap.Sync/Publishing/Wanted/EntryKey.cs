namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>
/// Identifies one published entry. A wanted entry and a found entry are matched by their key, because a rename changes
/// the DN and does not change the key.
/// </summary>
internal readonly record struct EntryKey(PublishedKind Kind, EntryId Id);
