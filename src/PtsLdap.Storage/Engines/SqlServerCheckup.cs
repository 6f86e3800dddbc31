using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Engines;

/// <summary>Looks for the settings of a SQL Server database that would do harm.</summary>
internal static class SqlServerCheckup
{
    // In sys.databases, 0 means that delayed durability is disabled, and 1 that a commit may ask for it. Ours do not.
    private const string DelayedDurabilityIsForced = "2";

    private static readonly string[] Permissions = ["SELECT", "INSERT", "UPDATE", "DELETE"];

    public static IEnumerable<Finding> Run(SqlServerContext context, bool hasTables)
    {
        if (!context.AllowsSnapshotIsolation())
        {
            yield return Finding.Warning(
                Database.Check,
                "Without snapshot isolation, changes wait while a node loads the cell or a backup is taken. "
                    + "Run: ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON"
            );
        }

        if (OptionOf(context, "is_read_committed_snapshot_on") == "0")
        {
            yield return Finding.Warning(
                Database.Check,
                "Reads have to wait while a change is written. "
                    + "Run: ALTER DATABASE CURRENT SET READ_COMMITTED_SNAPSHOT ON"
            );
        }

        if (OptionOf(context, "delayed_durability") == DelayedDurabilityIsForced)
        {
            yield return Finding.Failure(
                Database.Check,
                "Delayed durability is forced, so a crash loses acknowledged changes. "
                    + "Run: ALTER DATABASE CURRENT SET DELAYED_DURABILITY = DISABLED"
            );
        }

        if (context.Ask("SELECT CAST(DATABASEPROPERTYEX(DB_NAME(), 'Updateability') AS nvarchar(20))") == "READ_ONLY")
        {
            yield return Finding.Failure(
                Database.Check,
                "The database is a secondary replica, or is read-only. "
                    + "In Store.ConnectionString, set Server to the listener, and leave out ApplicationIntent=ReadOnly."
            );
        }

        foreach (var advice in hasTables ? CheckTables(context) : [])
        {
            yield return advice;
        }
    }

    private static string OptionOf(SqlServerContext context, string column) =>
        context.Ask($"SELECT CAST({column} AS int) FROM sys.databases WHERE name = DB_NAME()");

    private static IEnumerable<Finding> CheckTables(SqlServerContext context)
    {
        var tables = context.Model.GetEntityTypes().Select(type => type.GetTableName() ?? "");
        var lacking = tables.Where(table => Permissions.Any(permission => !HasPermission(table, permission))).ToList();
        if (lacking.Count > 0)
        {
            yield return Finding.Failure(
                Database.Check,
                $"The login needs db_datareader and db_datawriter. It lacks rights on {string.Join(", ", lacking)}."
            );
        }

        var column = context.Ask(
            "SELECT CONCAT(DATA_TYPE, ' ', COLLATION_NAME) FROM INFORMATION_SCHEMA.COLUMNS "
                + "WHERE TABLE_NAME = 'Entries' AND COLUMN_NAME = 'Name'"
        );
        if (!column.Equals($"nvarchar {SqlServerContext.BinaryCollation}", StringComparison.OrdinalIgnoreCase))
        {
            yield return Finding.Failure(
                Database.Check,
                $"Entries.Name is {column}. It must be as schema/sqlserver.sql gives it, to hold every name."
            );
        }

        bool HasPermission(string table, string permission) =>
            context.Ask($"SELECT HAS_PERMS_BY_NAME('{table}', 'OBJECT', '{permission}')") == "1";
    }
}
