using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Journaling;

/// <summary>Reads the journal. It checks nobody's rights.</summary>
public sealed class Journal(Database database)
{
    /// <summary>How many rows are read at once where all of them are needed.</summary>
    public const int PageSize = 2_000;

    public IReadOnlyList<JournalRecord> Search(JournalQuery query) =>
        database.Read(
            context => MatchingRows(context, query).AsEnumerable().Select(ToRecord).ToList(),
            longTimeout: query.MayScanJournal
        );

    /// <summary>
    /// The latest rows about an entry, newest first: those that change it, and those that name it as a member or as the
    /// new owner. Each of the two has an index. Its own hand-overs have none, and are sought only among recent rows.
    /// </summary>
    public IReadOnlyList<JournalRecord> LatestAbout(EntryId entry, int limit)
    {
        var id = entry.Value;
        var asSubject = Search(new JournalQuery(After: 0, limit) { Subject = entry, NewestFirst = true });
        var asOther = database.Read(context =>
            context.Journal.Where(row => row.OtherId == id).OrderByDescending(row => row.Seq).Take(limit).ToList()
        );
        var asOldOwner = database.Read(context =>
        {
            const int RecentRows = 100_000;
            var after = (context.Journal.Max(row => (long?)row.Seq) ?? 0) - RecentRows;
            return context
                .Journal.Where(row => row.Seq > after)
                .HandedOverBy(id)
                .OrderByDescending(row => row.Seq)
                .Take(limit)
                .ToList();
        });
        var both = asSubject.Concat(asOther.Concat(asOldOwner).Select(ToRecord)).DistinctBy(row => row.Seq);
        return [.. both.OrderByDescending(row => row.Seq).Take(limit)];
    }

    public int Count(DateTime since, DateTime until) =>
        database.Read(context => context.Journal.Count(row => row.Time >= since && row.Time < until));

    /// <summary>
    /// The changes that lead from one position to a later one. Null if none do: the store was restored or replaced, or
    /// the rows are no longer kept.
    /// </summary>
    /// <param name="maxRows">If there are more rows, they are not worth reading, and the result is null too.</param>
    public IReadOnlyList<Change>? Changes(JournalPosition from, JournalPosition to, long maxRows = long.MaxValue) =>
        to.Version - from.Version > maxRows
            ? null
            : database.Read(context => Changes(context, from, to), longTimeout: true);

    /// <summary>The same changes, each with the name of whoever made it.</summary>
    /// <inheritdoc cref="Changes(JournalPosition, JournalPosition, long)"/>
    public List<(string Actor, Change Change)>? ChangesWithActors(
        JournalPosition from,
        JournalPosition to,
        long maxRows
    )
    {
        if (to.Version - from.Version > maxRows)
        {
            return null;
        }

        return database.Read(
            context => ChangesWithActorsIn(RowsBetween(context, from, to), from, to),
            longTimeout: true
        );
    }

    /// <summary>Whether <see cref="Changes(JournalPosition, JournalPosition, long)"/> would find the changes. This does not read them.</summary>
    public bool Leads(JournalPosition from, JournalPosition to)
    {
        if (from.Version >= to.Version)
        {
            return from == to;
        }

        return database.Read(
            context => CanReplayFrom(context, from) && !WasCellReplacedBetween(context, from, to),
            longTimeout: true
        );
    }

    /// <summary>The position of a row, or null if the journal does not have it.</summary>
    public JournalPosition? PositionOf(long seq) =>
        database.Read(context =>
            context
                .Journal.Where(row => row.Seq == seq)
                .Select(row => (JournalPosition?)new JournalPosition(row.Seq, row.Stamp))
                .SingleOrDefault()
        );

    /// <summary>Whether a row after the first number, and up to the second, tells of a loss or a restore.</summary>
    public bool WentBackBetween(long after, long through)
    {
        JournalEvent[] events = [JournalEvent.StoreWentBack, JournalEvent.BackupRestored];
        return Search(new JournalQuery(after, Limit: 1, Through: through) { Events = events }).Count > 0;
    }

    public Resumption ResumeFrom(JournalMark mark) =>
        database.Read(context => Resumption.Of(context, mark), longTimeout: true);

    /// <summary>For each pair of a group and a member, the latest row that added or removed the member.</summary>
    internal List<JournalRecord> LatestMembershipRows(List<int?> groups, List<int?> members) =>
        database.ReadQuickly(context =>
        {
            // The rows before an import describe another cell. Its row has no entry, so the index helps to find it.
            var imports = context.Journal.Where(row => row.EntryId == null && row.Event == JournalEvent.Imported);
            var after = imports.Max(row => (long?)row.Seq) ?? 0;
            var latest = context
                .Journal.Where(row => row.Seq > after && groups.Contains(row.EntryId) && members.Contains(row.OtherId))
                .Where(row => row.Event == JournalEvent.MemberAdded || row.Event == JournalEvent.MemberRemoved)
                .GroupBy(row => new { row.EntryId, row.OtherId })
                .Select(rows => rows.Max(row => row.Seq));
            return context.Journal.Where(row => latest.Contains(row.Seq)).AsEnumerable().Select(ToRecord).ToList();
        });

    /// <summary>Whether the journal has the row at a position, written by the same commit.</summary>
    internal static bool Holds(CellContext context, JournalPosition position) =>
        context.Journal.Any(row => row.Seq == position.Version && row.Stamp == position.Stamp);

    /// <inheritdoc cref="Changes(JournalPosition, JournalPosition, long)"/>
    /// <param name="onRow">Is shown each row that is read, with its change if it has one.</param>
    internal static List<Change>? Changes(
        CellContext context,
        JournalPosition from,
        JournalPosition to,
        Action<JournalRow, Change?>? onRow = null
    ) => ChangesIn(RowsBetween(context, from, to), from, to, onRow);

    internal static List<(string Actor, Change Change)>? ChangesWithActorsIn(
        IEnumerable<JournalRow> rows,
        JournalPosition from,
        JournalPosition to
    )
    {
        var actors = new List<string>();
        var changes = ChangesIn(rows, from, to, (row, change) =>
            actors.AddRange(change is null ? [] : [row.ActorName])
        );
        return changes is null ? null : [.. actors.Zip(changes)];
    }

    /// <param name="rows">The rows from the one at <paramref name="from"/> on, in order.</param>
    /// <inheritdoc cref="Changes(CellContext, JournalPosition, JournalPosition, Action{JournalRow, Change}?)"/>
    internal static List<Change>? ChangesIn(
        IEnumerable<JournalRow> rows,
        JournalPosition from,
        JournalPosition to,
        Action<JournalRow, Change?>? onRow
    )
    {
        if (from.Version >= to.Version)
        {
            return from == to ? [] : null;
        }

        var changes = new List<Change>();
        var reached = from;

        // The row at the start is read only to check its stamp. Version 0 is before the first row, and has no row.
        var expectsStartRow = from.Version != 0;
        foreach (var row in rows)
        {
            var position = new JournalPosition(row.Seq, row.Stamp);
            if (expectsStartRow)
            {
                if (position != from)
                {
                    return null;
                }

                expectsStartRow = false;
                continue;
            }

            var followsGap = row.Seq != reached.Version + 1;
            var replacesCell =
                row.Event is JournalEvent.Imported or JournalEvent.BackupRestored or JournalEvent.StoreWentBack;
            if (followsGap || replacesCell)
            {
                return null;
            }

            var change = ChangeFormat.Read(row);
            onRow?.Invoke(row, change);
            if (change is not null)
            {
                changes.Add(change);
            }

            reached = position;
        }

        return reached == to ? changes : null;
    }

    /// <summary>Every matching row, read a page at a time, so that the memory does not grow with the journal.</summary>
    public IEnumerable<JournalRecord> SearchAll(JournalQuery query)
    {
        while (true)
        {
            var page = Search(query);
            foreach (var record in page)
            {
                yield return record;
            }

            if (page.Count < query.Limit)
            {
                yield break;
            }

            query = query.NewestFirst ? query with { Through = page[^1].Seq - 1 } : query with { After = page[^1].Seq };
        }
    }

    /// <summary>The oldest row that is still kept.</summary>
    internal JournalRecord? Oldest() => FirstAfter(seq: 0);

    public JournalRecord? FirstAfter(long seq) => Search(new JournalQuery(After: seq, Limit: 1)).SingleOrDefault();

    internal JournalRecord? FirstSince(DateTime time) =>
        Search(new JournalQuery(After: 0, Limit: 1, Since: time)).SingleOrDefault();

    private static IQueryable<JournalRow> RowsBetween(CellContext context, JournalPosition from, JournalPosition to) =>
        context.Journal.Where(row => row.Seq >= from.Version && row.Seq <= to.Version).OrderBy(row => row.Seq);

    private static bool CanReplayFrom(CellContext context, JournalPosition from) =>
        from.Version == 0 ? context.Journal.Any(row => row.Seq == 1) : Holds(context, from);

    private static bool WasCellReplacedBetween(CellContext context, JournalPosition from, JournalPosition to) =>
        context.Journal.Any(row =>
            row.Seq > from.Version
            && row.Seq <= to.Version
            && (
                row.Event == JournalEvent.Imported
                || row.Event == JournalEvent.BackupRestored
                || row.Event == JournalEvent.StoreWentBack
            )
        );

    private static IQueryable<JournalRow> MatchingRows(CellContext context, JournalQuery query)
    {
        var rows = context.Journal.Where(row => row.Seq > query.After && row.Seq <= query.Through);
        if (query.Entry is not null)
        {
            rows = query.IncludesFormer
                ? rows.NamingNowOrFormerly(query.Entry, context)
                : rows.Naming(query.Entry.Id, query.Entry.Name);
        }

        if (query.Actor is not null)
        {
            rows = WhereActorIs(rows, query.Actor.Id, query.Actor.Name);
        }

        if (query.Since is { } since)
        {
            rows = rows.Where(row => row.Time >= since);
        }

        if (query.Until is { } until)
        {
            rows = rows.Where(row => row.Time < until);
        }

        if (query.Events.Count > 0)
        {
            var events = query.Events.ToList();
            rows = rows.Where(row => events.Contains(row.Event));
        }

        if (query.Subject?.Value is { } subject)
        {
            rows = rows.Where(row => row.EntryId == subject);
        }

        var ordered = query.NewestFirst ? rows.OrderByDescending(row => row.Seq) : rows.OrderBy(row => row.Seq);
        return ordered.Take(query.Limit);
    }

    private static IQueryable<JournalRow> WhereActorIs(IQueryable<JournalRow> rows, int? actorId, string? actorName) =>
        rows.Where(row => (actorId != null && row.ActorId == actorId) || row.ActorName == actorName);

    internal static JournalRecord ToRecord(JournalRow row) =>
        new(
            row.Seq,
            row.Time,
            row.Event,
            Actor: new NamedId(row.ActorId, row.ActorName),
            row.Source,
            row.Address,
            Entry: NamedIdOrNull(row.EntryId, row.EntryName),
            Other: NamedIdOrNull(row.OtherId, row.OtherName),
            Before: ParseOrNull(row.Before),
            After: ParseOrNull(row.After),
            row.Code
        );

    private static NamedId? NamedIdOrNull(int? id, string? name) =>
        id is null && name is null ? null : new NamedId(id, name);

    private static JsonElement? ParseOrNull(string? json) => json is null ? null : JsonElement.Parse(json);
}
