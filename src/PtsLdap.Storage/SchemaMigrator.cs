using Microsoft.EntityFrameworkCore;
using Polly;
using Polly.Retry;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>Compares a store's schema with the migrations of this version, and applies the missing ones.</summary>
internal sealed class SchemaMigrator(Database database)
{
    /// <summary>Brings the schema up to date, and puts the system entries into a new store.</summary>
    public void MigrateAndSeed()
    {
        // EF Core lets one node migrate at a time. But nodes that start together can still collide when they create the
        // database or its first table, and between two migrations, where it lets go of its lock.
        var retry = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<StoreException>(fault =>
                IsCollision(fault.GetBaseException())
            ),
            MaxRetryAttempts = 4,
            Delay = TimeSpan.FromMilliseconds(300),
            UseJitter = true,
        };
        var retries = new ResiliencePipelineBuilder { TimeProvider = database.Time }
            .AddRetry(retry)
            .Build();
        retries.Execute(() => database.Run(MigrateAndSeed, longTimeout: true));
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
