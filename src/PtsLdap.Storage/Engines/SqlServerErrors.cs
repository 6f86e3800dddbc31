using Microsoft.Data.SqlClient;

namespace PtsLdap.Storage.Engines;

/// <summary>What the errors of SQL Server and its client mean.</summary>
internal static class SqlServerErrors
{
    // Up to this class, the statement has failed. Class 17 is a lack of room or memory, such as a full log.
    private const int HighestClassOfFailedStatement = 17;

    // From this class on, the connection is gone. The number is then the operating system's, or 0, and tells nothing.
    private const int LowestClassOfLostConnection = 20;

    // These are SQL Server's error numbers.
    private const int DeadlockVictim = 1205;
    private const int DatabaseAlreadyExists = 1801;
    private const int IndexAlreadyExists = 1913;
    private const int DuplicateKey = 2627;
    private const int ColumnAlreadyExists = 2705;
    private const int ObjectAlreadyExists = 2714;
    private const int CannotOpenDatabase = 4060;

    // A wrong password, an untrusted domain, and a login that is disabled, locked, or due for a new password.
    private static readonly int[] RefusedLogins = [18456, 18452, 18470, 18486, 18487, 18488];

    private static readonly int[] LockConflicts = [1204, DeadlockVictim, 1222];
    private static readonly int[] ReplicaChangesRole = [976, 978, 983, 4221];
    private static readonly int[] AzureMovesOrThrottles =
    [
        10928,
        10929,
        40143,
        40197,
        40501,
        40540,
        40613,
        49918,
        49919,
        49920,
    ];

    public static bool IsTransient(Exception fault) =>
        fault is SqlException error
        && (
            error.Class >= LowestClassOfLostConnection
            || LockConflicts.Concat(ReplicaChangesRole).Concat(AzureMovesOrThrottles).Contains(error.Number)
        );

    /// <inheritdoc cref="ServerContext.IsRejection"/>
    /// <remarks>Azure's errors may come in place of the answer to a commit that was made.</remarks>
    public static bool IsRejection(Exception fault) =>
        fault is SqlException { Number: > 0, Class: <= HighestClassOfFailedStatement } error
        && !AzureMovesOrThrottles.Contains(error.Number);

    /// <summary>The database is missing, offline, being recovered or restored, or closed to this login.</summary>
    public static bool IsClosedDatabase(Exception fault) => fault is SqlException { Number: CannotOpenDatabase };

    public static bool IsRefusedLogin(Exception fault) =>
        fault is SqlException error && RefusedLogins.Contains(error.Number);

    /// <summary>Whether a fault can mean that another node was creating the same store at the same time.</summary>
    public static bool IsCollision(Exception fault) =>
        fault
            is SqlException
            {
                Number: DatabaseAlreadyExists
                    or CannotOpenDatabase
                    or DuplicateKey
                    or ObjectAlreadyExists
                    or ColumnAlreadyExists
                    or IndexAlreadyExists
                    or DeadlockVictim
            };
}
