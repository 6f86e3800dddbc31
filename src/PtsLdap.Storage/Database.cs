using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Where the store is, and on which engine.</summary>
public sealed class Database
{
    private const int MigrationAttempts = 5;
    private const int LongCommandSeconds = 3_600;

    private readonly string _connectionString;

    /// <exception cref="StoreException">The connection string cannot be read.</exception>
    public Database(StoreSettings settings, string dataFolder)
    {
        Settings = settings;
        try
        {
            _connectionString = WithDefaults(settings.ConnectionString ?? "", dataFolder);
        }
        catch (Exception fault)
            when (fault is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The provider's message quotes the part that it cannot read, which may be half a password.
            throw new StoreException(
                $"Store.ConnectionString is not valid for {Provider}. Check its keywords, and quote values that hold a semicolon."
            );
        }
    }

    public StoreSettings Settings { get; }

    public StoreProvider Provider => Settings.Provider;

    /// <summary>Whether other nodes may be serving from the same database.</summary>
    public bool IsShared => Provider != StoreProvider.Sqlite;

    /// <summary>Whether there is anything to read yet. Asking changes nothing.</summary>
    public bool Exists =>
        (IsShared || File.Exists(SqliteFile))
        && Read(context => context.Database.GetAppliedMigrations().Any() && context.Cell.Any());

    private string SqliteFile => Path.GetFullPath(new SqliteConnectionStringBuilder(_connectionString).DataSource);

    /// <summary>Looks at the store without changing it, and says what is there.</summary>
    /// <exception cref="StoreException">A server could not use it.</exception>
    public string Describe() =>
        !IsShared && !File.Exists(SqliteFile)
            ? $"{SqliteFile} will be made at the first start"
            : Read(context =>
            {
                context.Database.OpenConnection();
                return PendingMigrations(context) is > 0 and var pending
                    ? $"{Provider} answers; {pending} migrations will be applied at the next start"
                    : $"{Provider} answers, and holds {context.Entries.Count()} entries";
            });

    /// <summary>Has another core build EF Core's model, which takes most of a second, and touches no database.</summary>
    public void WarmUp() =>
        Task.Run(() =>
        {
            using var context = Connect();
            _ = (context.Model, context.Database.HasPendingModelChanges());
        });

    /// <summary>Reads the cell without serving it, or changing anything.</summary>
    public Snapshot Load() => Read(context => context.Load(), patient: true);

    public void RequireExisting()
    {
        if (!Exists)
        {
            throw new StoreException(
                $"There is no store {(IsShared ? "in this database" : $"at {SqliteFile}")}. Check --data and --config."
            );
        }

        if (Read(PendingMigrations) > 0)
        {
            throw new StoreException(
                "The store is from an earlier version. Start the server once, so that it is migrated."
            );
        }
    }

    /// <summary>Whether a path is the SQLite file, or one of its companions.</summary>
    public bool IsAt(string path) =>
        !IsShared
        && Path.GetFullPath(path) is var full
        && (full == SqliteFile || full.StartsWith($"{SqliteFile}-", StringComparison.Ordinal));

    /// <param name="patient">For work on the whole store, whose commands take longer than any of a running server.</param>
    internal CellContext Connect(bool patient = false)
    {
        CellContext context = Provider switch
        {
            StoreProvider.SqlServer => new SqlServerContext(_connectionString),
            StoreProvider.PostgreSql => new PostgreSqlContext(_connectionString),
            _ => new SqliteContext(_connectionString),
        };
        if (patient)
        {
            context.Database.SetCommandTimeout(LongCommandSeconds);
        }

        return context;
    }

    internal T Read<T>(Func<CellContext, T> read, bool patient = false)
    {
        try
        {
            using var context = Connect(patient);
            return read(context);
        }
        catch (Exception fault) when (StoreException.IsFault(fault))
        {
            throw StoreException.From(fault);
        }
    }

    /// <summary>Keeps other servers off a SQLite file until the result is disposed. Other engines are made to be shared.</summary>
    internal FileStream? Claim()
    {
        try
        {
            return IsShared
                ? null
                : new FileStream($"{SqliteFile}.lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception fault) when (fault is DirectoryNotFoundException or UnauthorizedAccessException)
        {
            throw new StoreException($"The store {SqliteFile} cannot be opened: {fault.Message}", fault);
        }
        catch (IOException fault)
        {
            throw new StoreException(
                $"Another ptsldap is using {SqliteFile}. Stop it first, or give this one its own --data folder.",
                fault
            );
        }
    }

    /// <summary>Brings the schema up to date, and puts the system entries into a new store.</summary>
    internal void Prepare()
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                Read(Prepare, patient: true);
                return;
            }
            // EF Core lets one node migrate at a time, but nodes that start together can still collide in making the database or its first table.
            catch (StoreException fault) when (attempt < MigrationAttempts && IsCollision(fault.GetBaseException()))
            {
                Thread.Sleep(Random.Shared.Next(100, 500));
            }
        }
    }

    private bool Prepare(CellContext context)
    {
        if (PendingMigrations(context) > 0)
        {
            // On SQLite the migration lock is a row, which a killed process leaves behind for ever.
            if (!IsShared)
            {
                context.Database.ExecuteSqlRaw("DROP TABLE IF EXISTS __EFMigrationsLock");
            }

            context.Database.Migrate();
        }

        return context.Cell.Any() || context.Seed();
    }

    private int PendingMigrations(CellContext context)
    {
        var (applied, known) = (
            context.Database.GetAppliedMigrations().ToList(),
            context.Database.GetMigrations().ToList()
        );
        if (applied.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new StoreException(
                $"The store has the migration {unknown}, which this version does not know. Upgrade ptsldap."
            );
        }

        return applied.Count == known.Count || Settings.Migrate
            ? known.Count - applied.Count
            : throw new StoreException(
                $"The store lacks {known.Count - applied.Count} migrations, and Store.Migrate is off. Have schema/{Provider.ToString().ToLowerInvariant()}.sql applied."
            );
    }

    private string WithDefaults(string given, string dataFolder) =>
        Provider switch
        {
            StoreProvider.SqlServer => SqlServerContext.WithDefaults(given),
            StoreProvider.PostgreSql => PostgreSqlContext.WithDefaults(given),
            _ => SqliteContext.WithDefaults(given, dataFolder),
        };

    private bool IsCollision(Exception fault) =>
        Provider == StoreProvider.SqlServer
            ? SqlServerContext.IsCollision(fault)
            : Provider == StoreProvider.PostgreSql && PostgreSqlContext.IsCollision(fault);
}
