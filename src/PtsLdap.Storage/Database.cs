using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage;

/// <summary>Where the store is, and on which engine.</summary>
public sealed class Database
{
    private readonly string _connectionString;

    public Database(StoreSettings settings, string dataFolder)
    {
        Provider = settings.Provider;
        _connectionString = settings.ConnectionString is { Length: > 0 } given ? given
            : new SqliteConnectionStringBuilder { DataSource = Path.Combine(dataFolder, "ptsldap.db") }.ToString();
    }

    public StoreProvider Provider { get; }

    /// <summary>Looks at the store without changing it, and says what is there.</summary>
    /// <exception cref="StoreException">A server could not use it.</exception>
    public string Describe() => Read(context =>
    {
        CheckConnectionString();
        if (Provider == StoreProvider.Sqlite && !File.Exists(SqliteFile))
            return $"{SqliteFile} will be made at the first start";

        context.Database.OpenConnection();
        RefuseNewerSchema(context);
        return context.Database.GetPendingMigrations().Count() is > 0 and var pending
            ? $"{Provider} answers; {pending} migrations will be applied at the next start"
            : $"{Provider} answers, and holds {context.Entries.Count()} entries";
    });

    internal CellContext Connect() => Provider switch
    {
        StoreProvider.SqlServer => new SqlServerContext(_connectionString),
        StoreProvider.PostgreSql => new PostgreSqlContext(_connectionString),
        _ => new SqliteContext(_connectionString),
    };

    internal T Read<T>(Func<CellContext, T> read)
    {
        try
        {
            using var context = Connect();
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
        CheckConnectionString();
        if (Provider != StoreProvider.Sqlite)
            return null;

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
            throw new StoreException($"Another ptsldap is using {SqliteFile}. Stop it first, or give this one its own --data folder.", fault);
        }
    }

    internal Snapshot MigrateAndLoad() => Read(context =>
    {
        RefuseNewerSchema(context);
        if (context.Database.GetPendingMigrations().Any())
            context.Database.Migrate();
        return context.Load();
    });

    private string SqliteFile => Path.GetFullPath(new SqliteConnectionStringBuilder(_connectionString).DataSource);

    private static void RefuseNewerSchema(CellContext context)
    {
        if (context.Database.GetAppliedMigrations().Except(context.Database.GetMigrations()).FirstOrDefault() is { } unknown)
            throw new StoreException($"The store has the migration {unknown}, which this version does not know. Upgrade ptsldap.");
    }

    private void CheckConnectionString()
    {
        try
        {
            using var context = Connect();
            _ = context.Database.GetDbConnection();
        }
        catch (Exception fault) when (fault is ArgumentException or FormatException)
        {
            // The provider's message quotes the part that it cannot read, which may be half a password.
            throw new StoreException($"Store.ConnectionString is not valid for {Provider}. Check its keywords, and quote values that hold a semicolon.");
        }
    }
}
