using Microsoft.EntityFrameworkCore;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>Compares a store's schema with the migrations of this version, and applies the missing ones.</summary>
internal sealed class SchemaMigrator(Database database)
{
    private const int MaxAttempts = 5;
    private const int MinRetryMilliseconds = 100;
    private const int MaxRetryMilliseconds = 500;

    /// <summary>Brings the schema up to date, and puts the system entries into a new store.</summary>
    public void MigrateAndSeed()
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                database.Run(MigrateAndSeed, longTimeout: true);
                return;
            }
            catch (StoreException fault) when (attempt < MaxAttempts && IsCollision(fault.GetBaseException()))
            {
                // EF Core lets one node migrate at a time. But nodes that start together can still collide when they
                // create the database or its first table, and between two migrations, where it lets go of its lock.
                Thread.Sleep(Random.Shared.Next(MinRetryMilliseconds, MaxRetryMilliseconds));
            }
        }
    }

    /// <exception cref="StoreException">The store is from a later version.</exception>
    public static void RequireKnownMigrations(CellContext context)
    {
        var unknown = context.Database.GetAppliedMigrations().Except(context.Database.GetMigrations()).FirstOrDefault();
        if (unknown is not null)
        {
            throw new StoreException(
                $"The store has the migration {unknown}, which this version does not know. Upgrade ptsldap."
            );
        }
    }

    /// <summary>The number of migrations that the store lacks.</summary>
    /// <exception cref="StoreException">
    /// The store is from a later version, or it lacks migrations that the settings do not allow this program to apply.
    /// </exception>
    public int CountPending(CellContext context)
    {
        RequireKnownMigrations(context);
        var pending = context.Database.GetPendingMigrations().Count();
        if (pending != 0 && !database.Settings.Migrate)
        {
            var script = $"schema/{database.Provider.ToString().ToLowerInvariant()}.sql";
            throw new StoreException(
                $"The store lacks {pending} migrations, and Store.Migrate is off. "
                    + $"Ask the database administrator to run {script}."
            );
        }

        return pending;
    }

    private void MigrateAndSeed(CellContext context)
    {
        if (database.Settings.Migrate)
        {
            context.CreateMissingDatabase();
        }

        context.RequireFitForNames();
        if (CountPending(context) > 0)
        {
            // On SQLite the migration lock is a row, which a killed process leaves behind for ever.
            if (!database.IsShared)
            {
                context.Database.ExecuteSqlRaw("DROP TABLE IF EXISTS __EFMigrationsLock");
            }

            context.Database.Migrate();
        }

        if (!context.Cell.Any())
        {
            context.Seed();
        }
    }

    private bool IsCollision(Exception fault) =>
        database.Provider switch
        {
            StoreProvider.SqlServer => SqlServerContext.IsCollision(fault),
            StoreProvider.PostgreSql => PostgreSqlContext.IsCollision(fault),
            _ => false,
        };
}
