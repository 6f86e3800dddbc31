using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Storage;

namespace PtsLdap.Storage;

internal sealed class SqliteContext(string connectionString) : CellContext("BINARY")
{
    private static readonly Durability Durable = new();

    /// <summary>The transaction that EF Core begins would keep the writer out for as long as it lasts.</summary>
    public override IDisposable BeginReadOnly()
    {
        var transaction = ((SqliteConnection)Database.GetDbConnection()).BeginTransaction(deferred: true);
        Database.UseTransaction(transaction);
        return transaction;
    }

    public override void PrepareForBulk() => Database.ExecuteSqlRaw("PRAGMA cache_size = -400000");

    protected override RowWriter NewRowWriter() => new OwnRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) => base.OnConfiguring(optionsBuilder.UseSqlite(connectionString).AddInterceptors(Durable));

    /// <summary>A write-ahead log lets readers run beside the writer; full sync makes a commit outlast a power cut.</summary>
    private sealed class Durability : DbConnectionInterceptor
    {
        public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
        {
            using var command = connection.CreateCommand();
            command.CommandText = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864;";
            command.ExecuteNonQuery();
        }
    }

    /// <summary>Prepares each statement once. With no network in between, that is ten times as quick as EF Core's change tracking.</summary>
    private sealed class OwnRowWriter(CellContext context) : RowWriter(context)
    {
        private readonly Dictionary<string, SqliteCommand> _commands = [];
        private readonly Dictionary<(Type, EntityState), (Table Table, string Sql)> _statements = [];

        public override bool Advance(Snapshot before, Snapshot after)
        {
            const string Sql = "UPDATE Cell SET Version = $0, Stamp = $1, MaxUserId = $2, MaxGroupId = $3, LastSerial = $4 WHERE Version = $5 AND Stamp = $6";
            object[] values = [after.Version, after.Mark.Stamp, after.Cell.MaxIds.User, after.Cell.MaxIds.Group, after.Cell.LastSerial, before.Version, before.Mark.Stamp];
            var command = Prepared(Sql, values.Length);
            for (var i = 0; i < values.Length; i++)
                command.Parameters[i].Value = values[i];
            return command.ExecuteNonQuery() == 1;
        }

        public override void Insert<T>(IEnumerable<T> rows) => Each(rows, EntityState.Added);

        public override void Update(IEnumerable<EntryRow> rows) => Each(rows, EntityState.Modified);

        public override void Delete(IEnumerable<EntryRow> rows) => Each(rows, EntityState.Deleted);

        public override void Delete(IEnumerable<MembershipRow> rows) => Each(rows, EntityState.Deleted);

        public override void Dispose()
        {
            foreach (var command in _commands.Values)
                command.Dispose();
            base.Dispose();
        }

        protected override void Copy(Table table, IEnumerable<object> rows) => Run(table, SqlFor(table, EntityState.Added), rows);

        private static string SqlFor(Table table, EntityState state)
        {
            var columns = table.Columns.Select((column, i) => (column.IsKey, Value: $"${i}", Equation: $"\"{column.Name}\" = ${i}")).ToList();
            var key = string.Join(" AND ", columns.Where(column => column.IsKey).Select(column => column.Equation));
            return state switch
            {
                EntityState.Added => $"INSERT INTO {table.Name} ({table.ColumnList}) VALUES ({string.Join(", ", columns.Select(column => column.Value))})",
                EntityState.Modified => $"UPDATE {table.Name} SET {string.Join(", ", columns.Where(column => !column.IsKey).Select(column => column.Equation))} WHERE {key}",
                _ => $"DELETE FROM {table.Name} WHERE {key}",
            };
        }

        private void Each<T>(IEnumerable<T> rows, EntityState state)
            where T : class
        {
            if (!_statements.TryGetValue((typeof(T), state), out var statement))
                _statements[(typeof(T), state)] = statement = (TableOf<T>(), SqlFor(TableOf<T>(), state));
            Run(statement.Table, statement.Sql, rows);
        }

        private void Run(Table table, string sql, IEnumerable<object> rows)
        {
            SqliteCommand? command = null;
            foreach (var row in rows)
            {
                command ??= Prepared(sql, table.Columns.Count);
                for (var i = 0; i < table.Columns.Count; i++)
                    command.Parameters[i].Value = table.Columns[i].ValueIn(row);
                command.ExecuteNonQuery();
            }
        }

        private SqliteCommand Prepared(string sql, int parameters)
        {
            if (!_commands.TryGetValue(sql, out var command))
            {
                _commands[sql] = command = new SqliteCommand(sql, (SqliteConnection)Context.Database.GetDbConnection());
                command.Parameters.AddRange(Enumerable.Range(0, parameters).Select(i => new SqliteParameter($"${i}", null)));
            }

            command.Transaction = (SqliteTransaction?)Context.Database.CurrentTransaction?.GetDbTransaction();
            return command;
        }
    }
}
