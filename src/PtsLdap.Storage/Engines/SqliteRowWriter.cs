using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;
using SQLitePCL;

namespace PtsLdap.Storage.Engines;

/// <summary>
/// Writes rows to SQLite. It prepares each statement once, and binds values by position. With no network in between,
/// that is many times as quick as EF Core's change tracking.
/// </summary>
internal sealed class SqliteRowWriter(CellContext context) : RowWriter(context)
{
    // SQLite compares times as text, so this must be the format that Microsoft.Data.Sqlite writes.
    private const string TimeFormat = "yyyy-MM-dd HH:mm:ss.FFFFFFF";

    private const string AdvanceSql =
        "UPDATE Cell SET Version = ?, Stamp = ?, MaxUserId = ?, MaxGroupId = ?, LastSerial = ? "
        + "WHERE Version = ? AND Stamp = ?";

    private readonly Dictionary<(Type RowType, EntityState State), TableStatement> _statements = [];
    private sqlite3_stmt? _advanceStatement;

    private sqlite3? Handle => field ??= ((SqliteConnection)Context.Database.GetDbConnection()).Handle;

    public override bool Advance(Snapshot before, Snapshot after)
    {
        _advanceStatement ??= Prepare(AdvanceSql);
        ReadOnlySpan<long> values =
        [
            after.Version,
            after.Position.Stamp,
            after.Cell.MaxIds.User,
            after.Cell.MaxIds.Group,
            after.Cell.LastSerial,
            before.Version,
            before.Position.Stamp,
        ];
        for (var i = 0; i < values.Length; i++)
        {
            ThrowOnError(raw.sqlite3_bind_int64(_advanceStatement, ParameterNumber(i), values[i]));
        }

        Execute(_advanceStatement);
        return raw.sqlite3_changes(Handle) == 1;
    }

    public override void Insert<T>(IEnumerable<T> rows) => ExecuteForEach(rows, EntityState.Added);

    public override void Update(IEnumerable<EntryRow> rows) => ExecuteForEach(rows, EntityState.Modified);

    public override void Delete(IEnumerable<EntryRow> rows) => ExecuteForEach(rows, EntityState.Deleted);

    public override void Delete(IEnumerable<MembershipRow> rows) => ExecuteForEach(rows, EntityState.Deleted);

    public override void Dispose()
    {
        _advanceStatement?.Dispose();
        foreach (var prepared in _statements.Values)
        {
            prepared.Statement.Dispose();
        }

        base.Dispose();
    }

    /// <summary>SQLite counts parameters from 1.</summary>
    private static int ParameterNumber(int index) => index + 1;

    /// <summary>A column's parameter is numbered by its position in the table, in every kind of statement.</summary>
    private static string SqlFor(Table table, EntityState state)
    {
        var parameters = new List<string>();
        var keyConditions = new List<string>();
        var assignments = new List<string>();
        for (var i = 0; i < table.Columns.Count; i++)
        {
            var column = table.Columns[i];
            var parameter = $"?{ParameterNumber(i)}";
            parameters.Add(parameter);
            var clauses = column.IsKey ? keyConditions : assignments;
            clauses.Add($"\"{column.Name}\" = {parameter}");
        }

        var values = string.Join(", ", parameters);
        var keyMatches = string.Join(" AND ", keyConditions);
        return state switch
        {
            EntityState.Added => $"INSERT INTO {table.QuotedName} ({table.QuotedColumnNames}) VALUES ({values})",
            EntityState.Modified =>
                $"UPDATE {table.QuotedName} SET {string.Join(", ", assignments)} WHERE {keyMatches}",
            _ => $"DELETE FROM {table.QuotedName} WHERE {keyMatches}",
        };
    }

    /// <summary>Returns SQLite's result code.</summary>
    private static int Bind(sqlite3_stmt statement, int parameter, object value) =>
        value switch
        {
            int number => raw.sqlite3_bind_int(statement, parameter, number),
            long number => raw.sqlite3_bind_int64(statement, parameter, number),
            bool flag => raw.sqlite3_bind_int(statement, parameter, flag ? 1 : 0),
            string text => raw.sqlite3_bind_text(statement, parameter, text),
            DateTime time => raw.sqlite3_bind_text(statement, parameter, FormatTime(time)),
            DBNull => raw.sqlite3_bind_null(statement, parameter),
            _ => throw new NotSupportedException($"No column can hold a {value.GetType()}."),
        };

    private static string FormatTime(DateTime time) => time.ToString(TimeFormat, CultureInfo.InvariantCulture);

    private void ExecuteForEach<T>(IEnumerable<T> rows, EntityState state)
        where T : class
    {
        var prepared = GetOrPrepare<T>(state);
        var parameterCount = raw.sqlite3_bind_parameter_count(prepared.Statement);
        foreach (var row in rows)
        {
            for (var i = 0; i < parameterCount; i++)
            {
                var value = prepared.Table.Columns[i].ValueIn(row);
                ThrowOnError(Bind(prepared.Statement, ParameterNumber(i), value));
            }

            Execute(prepared.Statement);
        }
    }

    private TableStatement GetOrPrepare<T>(EntityState state)
    {
        var key = (typeof(T), state);
        if (_statements.TryGetValue(key, out var prepared))
        {
            return prepared;
        }

        var table = TableOf<T>();
        prepared = new TableStatement(table, Prepare(SqlFor(table, state)));
        _statements[key] = prepared;
        return prepared;
    }

    private sqlite3_stmt Prepare(string sql)
    {
        ThrowOnError(raw.sqlite3_prepare_v2(Handle, sql, out var statement));
        return statement;
    }

    private void Execute(sqlite3_stmt statement)
    {
        // The result of the step is not checked, because the reset returns the same error.
        _ = raw.sqlite3_step(statement);
        ThrowOnError(raw.sqlite3_reset(statement));
    }

    private void ThrowOnError(int resultCode)
    {
        if (resultCode != raw.SQLITE_OK)
        {
            SqliteException.ThrowExceptionForRC(resultCode, Handle);
        }
    }

    /// <summary>A prepared statement, with the table whose columns give its parameters.</summary>
    private sealed record TableStatement(Table Table, sqlite3_stmt Statement);
}
