namespace PtsLdap.Storage.Journaling;

/// <summary>
/// Which rows of the journal to read: those after <paramref name="After"/> that meet every condition given.
/// </summary>
/// <param name="Entry">Matches the entry or the other entry of a row, by id or by the name that it had.</param>
public sealed record JournalQuery(
    long After,
    int Limit,
    NamedId? Entry = null,
    NamedId? Actor = null,
    DateTime? Since = null,
    long Through = long.MaxValue
)
{
    public DateTime? Until { get; init; }

    /// <summary>The events to match. An empty list matches every event.</summary>
    public IReadOnlyList<JournalEvent> Events { get; init; } = [];

    /// <summary>Matches only the rows about this entry itself. An index makes this condition fast.</summary>
    public EntryId? Subject { get; init; }

    /// <summary>
    /// Whether <see cref="Entry"/> also matches the row in which an entry lost that name or that owner. A name that is
    /// nobody's then stands for the ids that have had it.
    /// </summary>
    public bool IncludesFormer { get; init; }

    public bool NewestFirst { get; init; }

    /// <summary>Whether the database may have to read many rows to find the few that match.</summary>
    internal bool MayScanJournal =>
        Entry is not null || Actor is not null || Since is not null || Until is not null || Events.Count > 0;
}
