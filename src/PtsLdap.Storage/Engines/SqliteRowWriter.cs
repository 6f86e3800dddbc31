using System.Globalization;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using SQLitePCL;

namespace PtsLdap.Storage;

/// <summary>
/// Prepares each statement once, and binds by position. With no network in between, that is many
/// times as quick as EF Core's change tracking.
/// </summary>
internal sealed class SqliteRowWriter(CellContext context) : RowWriter(context)
{
    // As Microsoft.Data.Sqlite writes a time, which is compared as text.
    private const string TimeForm = "yyyy-MM-dd HH:mm:ss.FFFFFFF";

    private readonly Dictionary<(Type, EntityState), (Table Table, sqlite3_stmt Statement)> _statements = [];
    private sqlite3_stmt? _advance;

    private sqlite3? Handle => field ??= ((SqliteConnection)Context.Database.GetDbConnection()).Handle;

    public override bool Advance(Snapshot before, Snapshot after)
    {
        _advance ??= Prepare(
            "UPDATE Cell SET Version = ?, Stamp = ?, MaxUserId = ?, MaxGroupId = ?, LastSerial = ? WHERE Version = ? AND Stamp = ?"
        );
        ReadOnlySpan<long> values =
        [
            after.Version,
            after.Mark.Stamp,
            after.Cell.MaxIds.User,
            after.Cell.MaxIds.Group,
            after.Cell.LastSerial,
            before.Version,
            before.Mark.Stamp,
        ];
        for (var i = 0; i < values.Length; i++)
        {
            Check(raw.sqlite3_bind_int64(_advance, i + 1, values[i]));
        }

        Step(_advance);
        return raw.sqlite3_changes(Handle) == 1;
    }

    public override void Insert<T>(IEnumerable<T> rows) => Each(rows, EntityState.Added);

    public override void Update(IEnumerable<EntryRow> rows) => Each(rows, EntityState.Modified);

    public override void Delete(IEnumerable<EntryRow> rows) => Each(rows, EntityState.Deleted);

    public override void Delete(IEnumerable<MembershipRow> rows) => Each(rows, EntityState.Deleted);

    public override void Dispose()
    {
        _advance?.Dispose();
        foreach (var (_, statement) in _statements.Values)
        {
            statement.Dispose();
        }

        base.Dispose();
    }

    /// <summary>Each column has the number of its place, whether or not the statement uses it.</summary>
    private static string SqlFor(Table table, EntityState state)
    {
        var columns = table
            .Columns.Select(
                (column, i) => (column.IsKey, Value: $"?{i + 1}", Equation: $"\"{column.Name}\" = ?{i + 1}")
            )
            .ToList();
        var key = string.Join(" AND ", columns.Where(column => column.IsKey).Select(column => column.Equation));
        var rest = string.Join(", ", columns.Where(column => !column.IsKey).Select(column => column.Equation));
        return state switch
        {
            EntityState.Added =>
                $"INSERT INTO {table.Name} ({table.ColumnList}) VALUES ({string.Join(", ", columns.Select(column => column.Value))})",
            EntityState.Modified => $"UPDATE {table.Name} SET {rest} WHERE {key}",
            _ => $"DELETE FROM {table.Name} WHERE {key}",
        };
    }

    private static int Bind(sqlite3_stmt statement, int place, object value) =>
        value switch
        {
            int number => raw.sqlite3_bind_int(statement, place, number),
            long number => raw.sqlite3_bind_int64(statement, place, number),
            bool yes => raw.sqlite3_bind_int(statement, place, yes ? 1 : 0),
            string text => raw.sqlite3_bind_text(statement, place, text),
            DateTime time => raw.sqlite3_bind_text(
                statement,
                place,
                time.ToString(TimeForm, CultureInfo.InvariantCulture)
            ),
            DBNull => raw.sqlite3_bind_null(statement, place),
            _ => throw new NotSupportedException($"No column can hold a {value.GetType()}."),
        };

    private void Each<T>(IEnumerable<T> rows, EntityState state)
        where T : class
    {
        if (!_statements.TryGetValue((typeof(T), state), out var known))
        {
            _statements[(typeof(T), state)] = known = (TableOf<T>(), Prepare(SqlFor(TableOf<T>(), state)));
        }

        var used = raw.sqlite3_bind_parameter_count(known.Statement);
        foreach (var row in rows)
        {
            for (var i = 0; i < used; i++)
            {
                Check(Bind(known.Statement, i + 1, known.Table.Columns[i].ValueIn(row)));
            }

            Step(known.Statement);
        }
    }

    private sqlite3_stmt Prepare(string sql)
    {
        Check(raw.sqlite3_prepare_v2(Handle, sql, out var statement));
        return statement;
    }

    /// <summary>Resetting a statement reports the error of its step.</summary>
    private void Step(sqlite3_stmt statement)
    {
        _ = raw.sqlite3_step(statement);
        Check(raw.sqlite3_reset(statement));
    }

    private void Check(int result)
    {
        if (result != raw.SQLITE_OK)
        {
            SqliteException.ThrowExceptionForRC(result, Handle);
        }
    }
}
