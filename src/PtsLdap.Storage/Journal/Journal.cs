using System.Text.Json;

namespace PtsLdap.Storage;

/// <summary>Which rows of the journal to read: those after <paramref name="After"/> that meet every condition given.</summary>
/// <param name="Entry">Matches the entry or the other party of a row, by id or by the name that it had.</param>
public sealed record JournalQuery(long After, int Limit, Party? Entry = null, Party? Actor = null, DateTime? Since = null, long Through = long.MaxValue);

/// <summary>Reads the journal. It checks nobody's rights.</summary>
public sealed class Journal(Database database)
{
    public IReadOnlyList<JournalRecord> Search(JournalQuery query) => database.Read(context => Rows(context, query).AsEnumerable().Select(ToRecord).ToList());

    /// <summary>The changes that lead from one version of the cell to a later one.</summary>
    public IReadOnlyList<Change> Changes(long after, long through) => database.Read(context => Changes(context, after, through));

    internal static List<Change> Changes(CellContext context, long after, long through) =>
        [.. Rows(context, new JournalQuery(after, int.MaxValue, Through: through)).AsEnumerable().Select(ChangeFormat.Read).OfType<Change>()];

    internal static IQueryable<JournalRow> Rows(CellContext context, JournalQuery query)
    {
        var rows = context.Journal.Where(row => row.Seq > query.After && row.Seq <= query.Through);
        if (query.Entry is var (id, name))
        {
            rows = rows.Where(row =>
                (id != null && (row.EntryId == id || row.OtherId == id)) || (name != null && (row.EntryName == name || row.OtherName == name)));
        }

        if (query.Actor is var (actorId, actorName))
            rows = rows.Where(row => (actorId != null && row.ActorId == actorId) || row.ActorName == actorName);
        if (query.Since is { } since)
            rows = rows.Where(row => row.Time >= since);
        return rows.OrderBy(row => row.Seq).Take(query.Limit);
    }

    private static JournalRecord ToRecord(JournalRow row) => new(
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
        row.Code);

    private static Party? PartyOf(int? id, string? name) => id is null && name is null ? null : new Party(id, name);
}
