using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace PtsLdap.Storage.Engines;

/// <summary>Looks for the settings of a PostgreSQL database that would do harm.</summary>
internal static class PostgreSqlCheckup
{
    private static readonly string[] Privileges = ["SELECT", "INSERT", "UPDATE", "DELETE"];

    public static IEnumerable<Finding> Run(PostgreSqlContext context, bool hasTables)
    {
        if (context.CheckEncoding() is { } encoding)
        {
            yield return encoding;
        }

        if (context.Ask("SHOW transaction_read_only") == "on")
        {
            yield return Finding.Failure(
                Database.Check,
                "The database is a standby, or is read-only. "
                    + "In Store.ConnectionString, set Host to the primary, or to a list of all hosts."
            );
            yield break;
        }

        if (context.Ask("SHOW default_transaction_isolation") is "repeatable read" or "serializable")
        {
            yield return Finding.Warning(
                Database.Check,
                "Heartbeats may fail while changes are made. "
                    + "Set default_transaction_isolation to 'read committed' for this role."
            );
        }

        if (context.Settings.MaxAutoPrepare > 0 && context.IsBehindPooler)
        {
            yield return Finding.Warning(
                Database.Check,
                "A pooler in transaction mode may not pass prepared statements on. "
                    + "Take Max Auto Prepare out of the connection string."
            );
        }

        var isLocal = ServerContext.IsThisHost(context.ConnectedHost);
        if (!isLocal && context.Settings.SslMode is not (SslMode.VerifyCA or SslMode.VerifyFull))
        {
            yield return Finding.Warning(
                Database.Check,
                $"{ServerContext.UnverifiedServer} In Store.ConnectionString, set SSL Mode=VerifyFull and Root Certificate."
            );
        }

        foreach (var advice in CheckDurability(context).Concat(hasTables ? CheckTables(context) : []))
        {
            yield return advice;
        }
    }

    private static IEnumerable<Finding> CheckDurability(PostgreSqlContext context)
    {
        var synchronousCommit = context.Ask("SHOW synchronous_commit");
        if (synchronousCommit == "off")
        {
            yield return Finding.Failure(
                Database.Check,
                "With synchronous_commit = off, a crash loses acknowledged changes. Set it to on for this role."
            );
        }

        if (context.Ask("SHOW fsync") == "off")
        {
            yield return Finding.Warning(
                Database.Check,
                "With fsync = off, a power cut can destroy the database. Set it to on."
            );
        }

        if (context.Ask("SHOW synchronous_standby_names").Length == 0)
        {
            yield break;
        }

        if (synchronousCommit == "local")
        {
            yield return Finding.Failure(
                Database.Check,
                "With synchronous_commit = local, commits do not wait for the synchronous standby. "
                    + "Set it to on for this role."
            );
        }
        else if (context.Ask("SELECT count(*) FROM pg_stat_replication") == "0")
        {
            yield return Finding.Failure(
                Database.Check,
                "synchronous_standby_names is set, and no standby is connected. No change can be confirmed. "
                    + "Start the standby, or clear that setting."
            );
        }
    }

    private static IEnumerable<Finding> CheckTables(PostgreSqlContext context)
    {
        var tables = context.Model.GetEntityTypes().Select(type => context.Quote(type.GetTableName() ?? ""));
        var lacking = tables.Where(table => Privileges.Any(privilege => !HasPrivilege(table, privilege))).ToList();
        if (lacking.Count > 0)
        {
            yield return Finding.Failure(
                Database.Check,
                $"The role needs {string.Join(", ", Privileges)} on {string.Join(", ", lacking)}."
            );
        }

        var collation = context.Ask(
            "SELECT collname FROM pg_attribute JOIN pg_collation ON pg_collation.oid = attcollation "
                + "WHERE attrelid = '\"Entries\"'::regclass AND attname = 'Name'"
        );
        if (collation != "C")
        {
            yield return Finding.Failure(
                Database.Check,
                $"Entries.Name has the collation {collation}. It needs C, as schema/postgresql.sql gives it."
            );
        }

        bool HasPrivilege(string table, string privilege) =>
            context.Ask($"SELECT has_table_privilege('{table}', '{privilege}')") == bool.TrueString;
    }
}
