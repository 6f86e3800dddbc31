using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>Knows where the store is and on which engine, and opens connections to it.</summary>
public sealed class Database
{
    /// <summary>The name of the findings of <see cref="Advise"/>.</summary>
    public const string Check = "database";

    internal const int LongTimeoutSeconds = 3_600;

    private const int QuickTimeoutSeconds = 2;

    private readonly Dictionary<ConnectionUse, string> _connectionStrings;
    private readonly SchemaMigrator _migrator;
    private readonly LoginPause _loginPause;
    private readonly TransientRetries _transientRetries;

    /// <exception cref="StoreException">The connection string cannot be read.</exception>
    public Database(StoreSettings settings, string dataFolder, TimeProvider time)
    {
        Settings = settings;
        Time = time;
        _transientRetries = new TransientRetries(time);
        _migrator = new SchemaMigrator(this);
        _loginPause = new LoginPause(time);
        try
        {
            _connectionStrings = Enum.GetValues<ConnectionUse>()
                .ToDictionary(use => use, use => ConnectionStringFor(use, dataFolder));
        }
        catch (Exception fault)
            when (fault is ArgumentException or FormatException or KeyNotFoundException or OverflowException)
        {
            // The provider's message is left out. It quotes what it cannot read, which may be part of a password.
            throw new StoreException(
                $"Store.ConnectionString is not valid for {Provider}. "
                    + "Check its keywords, and quote values that hold a semicolon."
            );
        }
    }

    public StoreSettings Settings { get; }

    /// <summary>The clock of every wait for the database, and for the other nodes that use it.</summary>
    public TimeProvider Time { get; }

    public StoreProvider Provider => Settings.Provider;

    /// <summary>Whether other nodes may be serving from the same database.</summary>
    public bool IsShared => Provider != StoreProvider.Sqlite;

    /// <summary>Whether there is anything to read yet. Asking changes nothing.</summary>
    public bool Exists => !IsSqliteFileMissing && Read(HasSchemaAndCell);

    /// <summary>Whether the store exists, and has the schema of this version. Asking changes nothing.</summary>
    public bool IsUpToDate => Exists && Read(_migrator.CountPending) == 0;

    /// <summary>Says which store this is, without any secret of the connection.</summary>
    public string Place
    {
        get
        {
            if (!IsShared)
            {
                return SqliteFile;
            }

            using var context = Connect();
            var connection = context.Database.GetDbConnection();
            return $"the {Provider} database {connection.Database} on {connection.DataSource}";
        }
    }

    private string SqliteFile =>
        Path.GetFullPath(new SqliteConnectionStringBuilder(_connectionStrings[ConnectionUse.Usual]).DataSource);

    private bool IsSqliteFileMissing => !IsShared && !File.Exists(SqliteFile);

    /// <summary>Looks at the store without changing it, and says what is there.</summary>
    /// <exception cref="StoreException">A server could not use it.</exception>
    public string Describe()
    {
        if (IsSqliteFileMissing)
        {
            return $"{SqliteFile} will be made at the first start";
        }

        return Read(context =>
        {
            context.Database.OpenConnection();
            var pending = _migrator.CountPending(context);
            if (pending > 0)
            {
                return $"{Provider} answers; {CountText.Of(pending, "migration")} will be applied at the next start";
            }

            TryWrite(context);
            return $"{Provider} answers, and holds {context.Entries.Count()} entries";
        });
    }

    /// <summary>Looks for settings of a database server that would do harm. It changes nothing.</summary>
    public IReadOnlyList<Finding> Advise()
    {
        var findings = new List<Finding>();
        try
        {
            var hasTables = IsShared && Read(context => _migrator.CountPending(context)) == 0;
            Run(Collect, longTimeout: false);

            // What was found before a fault is kept.
            void Collect(CellContext context)
            {
                findings.Clear();
                foreach (var finding in (context as ServerContext)?.Advise(hasTables) ?? [])
                {
                    findings.Add(finding);
                }
            }
        }
        catch (StoreException fault)
        {
            findings.Add(Finding.Warning(Check, $"Not every setting could be checked. {fault.Message}"));
        }

        return findings;
    }

    /// <summary>
    /// Builds EF Core's model on another thread, because that takes most of a second. It touches no database.
    /// </summary>
    public void WarmUp() =>
        Task.Run(() =>
        {
            using var context = Connect();
            _ = context.Model;
            _ = context.Database.HasPendingModelChanges();
        });

    /// <summary>Reads the cell without serving it, or changing anything.</summary>
    public Snapshot Load() => Read(context => context.LoadSnapshot(), longTimeout: true);

    /// <summary>Like <see cref="Load"/>, also for a store of an earlier version, which it does not migrate.</summary>
    /// <exception cref="StoreException">The store is from a later version.</exception>
    public Snapshot LoadOfAnyVersion() =>
        Read(
            context =>
            {
                SchemaMigrator.RequireKnownMigrations(context);
                return context.LoadSnapshotOfAnyVersion();
            },
            longTimeout: true
        );

    /// <summary>Reads the <see cref="KeyValueStore"/> of one topic.</summary>
    public Dictionary<int, string> ReadValues(string topic) =>
        Read(context =>
            context.KeyValues.Where(row => row.Topic == topic).ToDictionary(row => row.Item, row => row.Value)
        );

    internal string? ReadValue(string topic, int item) =>
        Read(context =>
            context
                .KeyValues.Where(row => row.Topic == topic && row.Item == item)
                .Select(row => row.Value)
                .SingleOrDefault()
        );

    /// <exception cref="StoreException">There is no store, or its schema is not that of this version.</exception>
    public void RequireExisting()
    {
        if (!Exists)
        {
            var place = IsShared ? "in this database" : $"at {SqliteFile}";
            throw new StoreException($"There is no store {place}. Check --data and --config.");
        }

        if (Read(_migrator.CountPending) > 0)
        {
            throw new StoreException(
                "The store is from an earlier version. Start the server once, so that it is migrated."
            );
        }
    }

    /// <summary>Whether a path is the SQLite file, or one that SQLite keeps beside it, such as its log.</summary>
    public bool IsAt(string path)
    {
        if (IsShared)
        {
            return false;
        }

        var fullPath = Path.GetFullPath(path);
        return fullPath == SqliteFile || fullPath.StartsWith($"{SqliteFile}-", StringComparison.Ordinal);
    }

    /// <param name="longTimeout">
    /// For work on the whole store, whose commands take longer than any command of a running server.
    /// </param>
    internal CellContext Connect(bool longTimeout = false, ConnectionUse use = ConnectionUse.Usual)
    {
        var connectionString = _connectionStrings[use];
        CellContext context = Provider switch
        {
            StoreProvider.SqlServer => new SqlServerContext(connectionString) { LoginPause = _loginPause },
            StoreProvider.PostgreSql => new PostgreSqlContext(connectionString)
            {
                LoginPause = _loginPause,
                Time = Time,
            },
            _ => new SqliteContext(connectionString),
        };
        if (longTimeout)
        {
            context.Database.SetCommandTimeout(LongTimeoutSeconds);
        }

        return context;
    }

    /// <summary>
    /// Opens a connection for one thread to keep. It prepares its statements, unless a pooler is in the way.
    /// </summary>
    internal CellContext OpenLasting()
    {
        var context = Connect(use: ConnectionUse.Lasting);
        try
        {
            if (context is PostgreSqlContext { IsBehindPooler: false })
            {
                context.Dispose();
                context = Connect(use: ConnectionUse.LastingAndDirect);
            }

            context.Database.OpenConnection();
            return context;
        }
        catch
        {
            context.DisposeQuietly();
            throw;
        }
    }

    /// <summary>Runs a function on a connection of its own.</summary>
    /// <param name="longTimeout">If not set, the function must be safe to repeat: a transient fault is retried.</param>
    /// <exception cref="StoreException">The database failed.</exception>
    internal T Read<T>(Func<CellContext, T> read, bool longTimeout = false, ConnectionUse use = ConnectionUse.Usual)
    {
        try
        {
            return longTimeout ? ReadOnce() : _transientRetries.Execute(ReadOnce);
        }
        catch (Exception fault) when (StoreException.IsFault(fault))
        {
            throw StoreException.From(fault);
        }

        T ReadOnce()
        {
            using var context = Connect(longTimeout, use);
            return read(context);
        }
    }

    /// <summary>Like <see cref="Read"/>, for a query for which a caller's read is waiting.</summary>
    internal T ReadQuickly<T>(Func<CellContext, T> read) =>
        Read(context =>
        {
            context.Database.SetCommandTimeout(QuickTimeoutSeconds);
            return read(context);
        });

    /// <inheritdoc cref="Read"/>
    internal void Run(Action<CellContext> work, bool longTimeout, ConnectionUse use = ConnectionUse.Usual)
    {
        Read(RunAndReturn, longTimeout, use);

        bool RunAndReturn(CellContext context)
        {
            work(context);
            return true;
        }
    }

    /// <summary>
    /// Keeps other servers off a SQLite file until the result is disposed. The other engines are made to be shared, so
    /// for them the result is null.
    /// </summary>
    internal FileStream? Claim()
    {
        if (IsShared)
        {
            return null;
        }

        try
        {
            return new FileStream($"{SqliteFile}.lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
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

    /// <inheritdoc cref="SchemaMigrator.MigrateAndSeed(bool)"/>
    internal void Prepare(bool mayCreate = true) => _migrator.MigrateAndSeed(mayCreate);

    private static bool HasSchemaAndCell(CellContext context) =>
        !context.IsDatabaseMissing() && context.Database.GetAppliedMigrations().Any() && context.Cell.Any();

    private string ConnectionStringFor(ConnectionUse use, string dataFolder)
    {
        var given = Settings.ConnectionString ?? "";
        return Provider switch
        {
            StoreProvider.SqlServer => SqlServerContext.ConnectionStringFor(given, use),
            StoreProvider.PostgreSql => PostgreSqlContext.ConnectionStringFor(given, use),
            _ => SqliteContext.WithDefaults(given, dataFolder),
        };
    }

    /// <summary>The statement matches no row, but needs the same rights as one that does.</summary>
    private static void TryWrite(CellContext context) =>
        context.KeyValues.Where(row => row.Topic == "").ExecuteDelete();
}
