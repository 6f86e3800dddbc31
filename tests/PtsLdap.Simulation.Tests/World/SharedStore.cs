using System.Globalization;
using Npgsql;
using PtsLdap.Features;
using PtsLdap.Storage;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>The rows of each table at one moment, as JSON.</summary>
internal sealed record Standby(IReadOnlyDictionary<string, string> Tables);

/// <summary>A PostgreSQL database that can go back in time. Each node reaches it through a relay of its own.</summary>
internal sealed class SharedStore : IDisposable
{
    private const string Name = "cell";

    private readonly Postgres _postgres = new();
    private readonly NpgsqlConnection _connection;
    private readonly List<string> _tables;
    private readonly Standby _empty;

    public SharedStore(int nodes)
    {
        Relays = [.. Enumerable.Range(0, nodes).Select(_ => new Relay(_postgres.Port))];
        var database = new Database(SettingsAt(_postgres.Port), dataFolder: "", TimeProvider.System);
        StoreOpener.Open(database, new Policy(), node: null, TimeProvider.System, new LogBook()).Dispose();

        _connection = new NpgsqlConnection(_postgres.ConnectionStringFor(Name));
        _connection.Open();

        // Foreign keys are then not checked, so the tables can be filled in any order.
        Ask("SET session_replication_role = replica");
        _tables =
        [
            .. Ask("SELECT string_agg(quote_ident(tablename), ' ') FROM pg_tables WHERE schemaname = 'public'")
                .Split(' '),
        ];
        _empty = Copy();
    }

    public IReadOnlyList<Relay> Relays { get; }

    public long Version => long.Parse(Ask("SELECT \"Version\"::text FROM \"Cell\""), CultureInfo.InvariantCulture);

    public static StoreSettings SettingsAt(int port) =>
        new()
        {
            Provider = StoreProvider.PostgreSql,
            ConnectionString =
                $"Host=127.0.0.1;Port={port};Username=postgres;Database={Name};SSL Mode=Disable;GSS Encryption Mode=Disable",
        };

    /// <summary>The database as a command on the database's own host reaches it.</summary>
    public Database Open(TimeProvider time) => new(SettingsAt(_postgres.Port), dataFolder: "", time);

    public Standby Copy() =>
        new(
            _tables.ToDictionary(
                table => table,
                table => Ask($"SELECT coalesce(json_agg(t), '[]')::text FROM {table} t")
            )
        );

    public void Empty() => FailOverTo(_empty);

    /// <summary>Every connection is lost, and so is every commit since the copy.</summary>
    public void FailOverTo(Standby standby)
    {
        var whole = Relays.Where(relay => !relay.IsCut).ToList();
        whole.ForEach(relay => relay.IsCut = true);
        using var transaction = _connection.BeginTransaction();
        foreach (var (table, rows) in standby.Tables)
        {
            Ask(
                $"DELETE FROM {table}; INSERT INTO {table} SELECT * FROM json_populate_recordset(null::{table}, @rows::json)",
                rows
            );
        }

        transaction.Commit();
        whole.ForEach(relay => relay.IsCut = false);
    }

    public void Dispose()
    {
        _connection.Dispose();
        Relays.ToList().ForEach(relay => relay.Dispose());
        _postgres.Dispose();
    }

    private string Ask(string sql, string rows = "")
    {
        using var command = new NpgsqlCommand(sql, _connection);
        command.Parameters.AddWithValue("rows", rows);
        return $"{command.ExecuteScalar()}";
    }
}
