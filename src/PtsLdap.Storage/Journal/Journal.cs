using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>Which rows of the journal to read: those after <paramref name="After"/> that meet every condition given.</summary>
/// <param name="Entry">Matches the entry or the other party of a row, by id or by the name that it had.</param>
public sealed record JournalQuery(
    long After,
    int Limit,
    Party? Entry = null,
    Party? Actor = null,
    DateTime? Since = null,
    long Through = long.MaxValue
)
{
    public DateTime? Until { get; init; }

    /// <summary>Any event, if there are none.</summary>
    public IReadOnlyList<JournalEvent> Events { get; init; } = [];

    /// <summary>Only rows about this entry itself, which an index finds at once.</summary>
    public EntryId? Subject { get; init; }

    public bool NewestFirst { get; init; }

    internal bool IsFiltered =>
        Entry is not null || Actor is not null || Since is not null || Until is not null || Events.Count > 0;
}

/// <summary>Reads the journal. It checks nobody's rights.</summary>
public sealed class Journal(Database database)
{
    public IReadOnlyList<JournalRecord> Search(JournalQuery query) =>
        database.Read(
            context => Rows(context, query).AsEnumerable().Select(ToRecord).ToList(),
            longTimeout: query.IsFiltered
        );

    public int Count(DateTime since, DateTime until) =>
        database.Read(context => context.Journal.Count(row => row.Time >= since && row.Time < until));

    /// <summary>
    /// The changes that lead from one place to a later one. Null if none do: the store was restored
    /// or replaced, or the rows are no longer kept.
    /// </summary>
    public IReadOnlyList<Change>? Changes(Mark from, Mark to) =>
        database.Read(context => Changes(context, from, to), longTimeout: true);

    /// <summary>Whether <see cref="Changes(Mark, Mark)"/> would find the way, without reading it.</summary>
    public bool Leads(Mark from, Mark to) =>
        from == to
        || (
            from.Version < to.Version
            && database.Read(
                context =>
                    (from.Version == 0 ? context.Journal.Any(row => row.Seq == 1) : Holds(context, from))
                    && !context.Journal.Any(row =>
                        row.Seq > from.Version
                        && row.Seq <= to.Version
                        && (row.Event == JournalEvent.Imported || row.Event == JournalEvent.BackupRestored)
                    ),
                longTimeout: true
            )
        );

    internal static bool Holds(CellContext context, Mark mark) =>
        context.Journal.Any(row => row.Seq == mark.Version && row.Stamp == mark.Stamp);

    internal static List<Change>? Changes(CellContext context, Mark from, Mark to)
    {
        if (from.Version >= to.Version)
        {
            return from == to ? [] : null;
        }

        var (changes, at) = (new List<Change>(), from.Version == 0 ? from : (Mark?)null);
        foreach (
            var row in context
                .Journal.Where(row => row.Seq >= from.Version && row.Seq <= to.Version)
                .OrderBy(row => row.Seq)
        )
        {
            var mark = new Mark(row.Seq, row.Stamp);
            if (
                at is { } last
                    ? row.Seq != last.Version + 1 || row.Event is JournalEvent.Imported or JournalEvent.BackupRestored
                    : mark != from
            )
            {
                return null;
            }

            if (at is not null && ChangeFormat.Read(row) is { } change)
            {
                changes.Add(change);
            }

            at = mark;
        }

        return at == to ? changes : null;
    }

    internal static IQueryable<JournalRow> Rows(CellContext context, JournalQuery query)
    {
        var rows = context.Journal.Where(row => row.Seq > query.After && row.Seq <= query.Through);
        if (query.Entry is var (id, name))
        {
            rows = rows.Where(row =>
                (id != null && (row.EntryId == id || row.OtherId == id))
                || (name != null && (row.EntryName == name || row.OtherName == name))
            );
        }

        if (query.Actor is var (actorId, actorName))
        {
            rows = rows.Where(row => (actorId != null && row.ActorId == actorId) || row.ActorName == actorName);
        }

        if (query.Since is { } since)
        {
            rows = rows.Where(row => row.Time >= since);
        }

        if (query.Until is { } until)
        {
            rows = rows.Where(row => row.Time < until);
        }

        if (query.Events.ToList() is [_, ..] events)
        {
            rows = rows.Where(row => events.Contains(row.Event));
        }

        if (query.Subject is { Value: var subject })
        {
            rows = rows.Where(row => row.EntryId == subject);
        }

        return (query.NewestFirst ? rows.OrderByDescending(row => row.Seq) : rows.OrderBy(row => row.Seq)).Take(
            query.Limit
        );
    }

    private static JournalRecord ToRecord(JournalRow row) =>
        new(
            row.Seq,
            row.Time,
            row.Event,
            new Party(row.ActorId, row.ActorName),
            row.Door,
            row.Address,
            PartyOf(row.EntryId, row.EntryName),
            PartyOf(row.OtherId, row.OtherName),
            row.Before is null ? null : JsonElement.Parse(row.Before),
            row.After is null ? null : JsonElement.Parse(row.After),
            row.Code
        );

    private static Party? PartyOf(int? id, string? name) => id is null && name is null ? null : new Party(id, name);
}
