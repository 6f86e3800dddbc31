using Microsoft.EntityFrameworkCore;
using Polly;
using Polly.Retry;
using PtsLdap.Storage.Tables;

namespace PtsLdap.Storage;

/// <summary>Compares a store's schema with the migrations of this version, and applies the missing ones.</summary>
internal sealed class SchemaMigrator(Database database)
{
    /// <summary>Brings the schema up to date, and puts the system entries into a new store.</summary>
    /// <param name="mayCreate">False if the cell is known to be in the database, which can then only seem to be missing.</param>
    public void MigrateAndSeed(bool mayCreate)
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
        retries.Execute(() => database.Run(context => MigrateAndSeed(context, mayCreate), longTimeout: true));
    }

    /// <exception cref="StoreException">The store is from a later version.</exception>
    public static void RequireKnownMigrations(CellContext context)
    {
        // EF Core takes a database that it cannot open for one without migrations.
        if (context is ServerContext)
        {
            context.Database.OpenConnection();
        }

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
                $"The store lacks {CountText.Of(pending, "migration")}, and Store.Migrate is off. "
                    + $"Ask the database administrator to run {script}."
            );
        }

        return pending;
    }

    private void MigrateAndSeed(CellContext context, bool mayCreate)
    {
        if (mayCreate && database.Settings.Migrate && context.IsDatabaseMissing())
        {
            context.CreateDatabase();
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
            StoreProvider.SqlServer => SqlServerErrors.IsCollision(fault),
            StoreProvider.PostgreSql => PostgreSqlErrors.IsCollision(fault),
            _ => false,
        };
}
