using Microsoft.EntityFrameworkCore;
using Npgsql;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage.Engines;

/// <summary>The tables on PostgreSQL.</summary>
internal sealed class PostgreSqlContext(string connectionString) : ServerContext(binaryCollation: "C")
{
    private const string Encoding = "UTF8";

    private bool? _isBehindPooler;

    /// <summary>
    /// The level is named, because the conditions of a commit must see what others have just committed.
    /// </summary>
    public override string BeginSql => "BEGIN ISOLATION LEVEL READ COMMITTED;";

    /// <summary>
    /// Without this limit, a node that is paused inside a transaction would keep the cell's row locked, and so stop the
    /// changes of every other node. It is local, because behind a pooler the session is shared.
    /// </summary>
    public override string IdleLimitSql => "SET LOCAL idle_in_transaction_session_timeout = '8s';";

    public override bool CanCommitByText => true;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>A pooler such as pgbouncer makes up the process id that it announces.</summary>
    public bool IsBehindPooler =>
        _isBehindPooler ??= Ask("SELECT pg_backend_pid()") != FormattableString.Invariant($"{Connection.ProcessID}");

    public NpgsqlConnectionStringBuilder Settings => new(connectionString);

    public string ConnectedHost => Connection.Host ?? "";

    private NpgsqlConnection Connection => (NpgsqlConnection)Database.GetDbConnection();

    /// <summary>Puts the defaults first, so that the keywords of the given connection string override them.</summary>
    public static string ConnectionStringFor(string given, ConnectionUse use)
    {
        // Nothing here changes a session, and a pooler cannot pass the reset on. Keepalives end a long query whose
        // server has vanished.
        var defaults =
            $"Timeout={TimeoutSeconds};Command Timeout={TimeoutSeconds};Gss Encryption Mode=Disable;"
            + "No Reset On Close=true;Tcp Keepalive Time=20;Tcp Keepalive Interval=2";
        if (new NpgsqlConnectionStringBuilder(given).Host?.Contains(',') == true)
        {
            // Npgsql would take any host of the list, and would remember for ten seconds which is the primary.
            defaults += ";Target Session Attributes=primary;Host Recheck Seconds=1";
        }

        if (use == ConnectionUse.LastingAndDirect)
        {
            defaults += ";Max Auto Prepare=64";
        }

        var builder = new NpgsqlConnectionStringBuilder($"{defaults};{given}");
        if (use == ConnectionUse.Import)
        {
            builder.CommandTimeout = Storage.Database.LongTimeoutSeconds;
        }

        builder.Pooling &= use == ConnectionUse.Usual;
        return builder.ToString();
    }

    /// <summary>A promoted standby, and a server that has restarted, have started at another time.</summary>
    public override string? ReadServerBehindPooler() =>
        IsBehindPooler ? Ask("SELECT pg_postmaster_start_time()::text") : null;

    public override bool IsRejection(Exception fault) => fault is PostgresException { InvariantSeverity: "ERROR" };

    /// <summary>
    /// A commit that waits for a synchronous standby, and is cancelled, succeeds with a mere warning. Npgsql cancels it
    /// when its time is up. The time is checked too, since client_min_messages can hide the warning.
    /// </summary>
    public override void CommitDurably(Action commit)
    {
        var wasCancelled = false;
        var started = Time.GetTimestamp();
        Connection.Notice += NoteCancellation;
        try
        {
            commit();
        }
        finally
        {
            Connection.Notice -= NoteCancellation;
        }

        var limit = Connection.CommandTimeout;
        if (wasCancelled || (limit > 0 && Time.GetElapsedTime(started).TotalSeconds >= limit))
        {
            throw new StoreException("The primary has the commit, but its synchronous standby has not confirmed it.");
        }

        void NoteCancellation(object sender, NpgsqlNoticeEventArgs notice) =>
            wasCancelled |= notice.Notice.Routine == "SyncRepWaitForLSN";
    }

    public override bool IsDatabaseMissing()
    {
        try
        {
            Database.OpenConnection();
            return false;
        }
        catch (Exception fault) when (StoreException.CausesOf(fault).Any(PostgreSqlErrors.IsMissingDatabase))
        {
            return true;
        }
    }

    /// <summary>EF Core would take the server's default encoding. The locale C goes with any encoding.</summary>
    public override void CreateDatabase()
    {
        var settings = Settings;
        var name = Quote(settings.Database ?? settings.Username ?? "");
        settings.Database = "postgres";
        settings.Pooling = false;
        using var server = new PostgreSqlContext(settings.ToString());
        var options = server.CheckEncoding() is null
            ? ""
            : $" TEMPLATE template0 ENCODING '{Encoding}' LC_COLLATE 'C' LC_CTYPE 'C'";
        server.Ask($"CREATE DATABASE {name}{options}");
    }

    public override void RequireFitForNames()
    {
        if (CheckEncoding() is { } advice)
        {
            throw new StoreException(advice.Detail);
        }
    }

    public Finding? CheckEncoding()
    {
        var encoding = Ask("SHOW server_encoding");
        return encoding == Encoding
            ? null
            : Finding.Failure(
                Storage.Database.Check,
                $"The database has the encoding {encoding}, which cannot hold every name. "
                    + $"Create one with ENCODING '{Encoding}', and move any data there with pg_dump."
            );
    }

    public override IEnumerable<Finding> Advise(bool hasTables) => PostgreSqlCheckup.Run(this, hasTables);

    /// <summary>If the login does not own the table, PostgreSQL skips it, and autovacuum does it later.</summary>
    public override void UpdateStatistics(Table table)
    {
        using var command = CreateCommand($"ANALYZE {table.QuotedName}");
        command.ExecuteNonQuery();
    }

    protected override RowWriter NewRowWriter() => new PostgreSqlRowWriter(this);

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder)
    {
        optionsBuilder.UseNpgsql(connectionString);
        base.OnConfiguring(optionsBuilder);
    }
}
