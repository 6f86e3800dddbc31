using Microsoft.Data.SqlClient;
using Microsoft.EntityFrameworkCore;

namespace PtsLdap.Storage.Engines;

/// <summary>Looks for the settings of a SQL Server database that would do harm.</summary>
internal static class SqlServerCheckup
{
    // In sys.databases, 0 means that delayed durability is disabled, and 1 that a commit may ask for it. Ours do not.
    private const string DelayedDurabilityIsForced = "2";

    private const string SimpleRecovery = "3";
    private const string MajorVersionOf2019 = "15";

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
                    + "This statement mends it, and closes the nodes' connections, which they open again: "
                    + "ALTER DATABASE CURRENT SET READ_COMMITTED_SNAPSHOT ON WITH ROLLBACK IMMEDIATE"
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

        Func<SqlServerContext, string?>[] warnings =
        [
            _ => CheckEncryption(context.Settings),
            CheckVersion,
            CheckAvailabilityGroup,
            CheckLogBackups,
        ];
        foreach (var warning in warnings.Select(check => check(context)).OfType<string>())
        {
            yield return Finding.Warning(Database.Check, warning);
        }
    }

    public static string? CheckEncryption(SqlConnectionStringBuilder settings)
    {
        var isStrict = settings.Encrypt == SqlConnectionEncryptOption.Strict;
        var isVerified = settings.Encrypt == SqlConnectionEncryptOption.Mandatory && !settings.TrustServerCertificate;
        var host = settings.DataSource.Replace("tcp:", "", StringComparison.OrdinalIgnoreCase).Split(',', '\\')[0];
        if (isStrict || isVerified || ServerContext.IsThisHost(host))
        {
            return null;
        }

        return $"{ServerContext.UnverifiedServer} In Store.ConnectionString, leave out Encrypt=false and TrustServerCertificate, "
            + "and name the server's certificate with ServerCertificate.";
    }

    /// <summary>Azure's databases keep the number 12, whatever they can do. Their engine editions begin at 5.</summary>
    private static string? CheckVersion(SqlServerContext context)
    {
        var isTooOld = context.Ask(
            "SELECT COUNT(*) WHERE CAST(SERVERPROPERTY('EngineEdition') AS int) < 5 "
                + $"AND CAST(SERVERPROPERTY('ProductMajorVersion') AS int) < {MajorVersionOf2019}"
        );
        return isTooOld == "1"
            ? "The server is older than SQL Server 2019, which is the oldest that PtsLdap supports."
            : null;
    }

    private static string? CheckAvailabilityGroup(SqlServerContext context)
    {
        var replica = "SELECT replica_id FROM sys.databases WHERE name = DB_NAME()";
        if (context.Ask(replica).Length == 0)
        {
            return null;
        }

        var required = context.Ask(
            "SELECT required_synchronized_secondaries_to_commit FROM sys.availability_groups "
                + $"WHERE group_id IN (SELECT group_id FROM sys.availability_replicas WHERE replica_id = ({replica}))"
        );
        return required switch
        {
            "" =>
                "The database is in an availability group, and the login cannot see whether commits wait for a secondary. "
                    + "Grant it VIEW ANY DEFINITION.",
            "0" => "The availability group confirms changes without a secondary, so a forced failover can lose them. "
                + "Run: ALTER AVAILABILITY GROUP name SET (REQUIRED_SYNCHRONIZED_SECONDARIES_TO_COMMIT = 1)",
            _ => null,
        };
    }

    /// <summary>Each node writes a heartbeat every second, so the log grows even while nothing changes.</summary>
    private static string? CheckLogBackups(SqlServerContext context)
    {
        if (OptionOf(context, "recovery_model") == SimpleRecovery)
        {
            return null;
        }

        const string Growth =
            "In this recovery model the transaction log grows until it is backed up, and a full log stops every change.";
        if (context.Ask("SELECT HAS_PERMS_BY_NAME(DB_NAME(), 'DATABASE', 'VIEW DATABASE STATE')") != "1")
        {
            return $"{Growth} The login cannot see whether it is backed up. Grant it VIEW DATABASE STATE.";
        }

        var recentBackups = context.Ask(
            "SELECT COUNT(*) FROM sys.dm_db_log_stats(DB_ID()) WHERE log_backup_time > DATEADD(hour, -25, GETDATE())"
        );
        return recentBackups == "0"
            ? $"{Growth} It has had no backup for a day. Schedule BACKUP LOG, or run: ALTER DATABASE CURRENT SET RECOVERY SIMPLE"
            : null;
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
