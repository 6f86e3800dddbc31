using Npgsql;

namespace PtsLdap.Storage.Engines;

/// <summary>What the errors of PostgreSQL and its client mean.</summary>
internal static class PostgreSqlErrors
{
    /// <summary>After a restart or a failover, each connection in the pool fails once.</summary>
    public static bool IsTransient(Exception fault) =>
        fault
            is PostgresException { SqlState: PostgresErrorCodes.AdminShutdown or PostgresErrorCodes.CrashShutdown }
                or EndOfStreamException;

    public static bool IsMissingDatabase(Exception fault) =>
        fault is PostgresException { SqlState: PostgresErrorCodes.InvalidCatalogName };

    /// <summary>A password that LDAP, PAM or RADIUS has refused gives the second code.</summary>
    public static bool IsRefusedLogin(Exception fault) =>
        fault
            is PostgresException
            {
                SqlState: PostgresErrorCodes.InvalidPassword or PostgresErrorCodes.InvalidAuthorizationSpecification
            };

    /// <inheritdoc cref="SqlServerErrors.IsCollision"/>
    public static bool IsCollision(Exception fault) =>
        fault
            is PostgresException
            {
                SqlState: PostgresErrorCodes.UniqueViolation
                    or PostgresErrorCodes.DuplicateDatabase
                    or PostgresErrorCodes.DuplicateTable
                    or PostgresErrorCodes.DuplicateColumn
                    or PostgresErrorCodes.DuplicateObject
            };
}
