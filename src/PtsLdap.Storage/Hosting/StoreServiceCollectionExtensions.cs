using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Storage.Hosting;

/// <summary>
/// Puts the store and its workers on the Generic Host. The host supplies a <see cref="TimeProvider"/> and logging.
/// </summary>
public static class StoreServiceCollectionExtensions
{
    /// <summary>Adds the store's writer and replica. Call it before adding any service that uses the store.</summary>
    public static IServiceCollection AddCellStore(this IServiceCollection services, CellStoreLoader loader)
    {
        services.AddSettings(loader.Settings, settings => settings.Problems());
        services.AddSingleton(loader);
        services.AddSingleton(_ => loader.Store);
        services.AddHostedService<CellStoreService>();
        return services.AddStoreHealthCheck();
    }

    /// <summary>
    /// Adds the audit log, the sweep of tokens and the expiry, and the heartbeat and retention if they are needed.
    /// </summary>
    /// <param name="publishes">Whether this node is set to publish, so that the journal is kept for that.</param>
    public static IServiceCollection AddStoreWorkers(
        this IServiceCollection services,
        StoreSettings settings,
        string auditFolder,
        bool publishes
    )
    {
        services.Configure<JournalWorkerOptions>(options =>
        {
            options.AuditFolder = auditFolder;
            options.Publishes = publishes;
        });

        // The heartbeat stops after the audit log, so that its last beat tells how far the finished log has come.
        var isShared = settings.Provider != StoreProvider.Sqlite;
        if (isShared)
        {
            services.AddSupervisedWorker<HeartbeatService>("heartbeat");
        }

        services.AddSupervisedWorker<AuditLogService>("audit");
        services.AddHostedService<TokenSweepService>();
        services.AddSupervisedWorker<ExpiryService>("expiry");
        if (settings.JournalRetention is not null)
        {
            services.AddSupervisedWorker<RetentionService>("retention");
        }

        return services;
    }

    /// <summary>Adds the health check of the host's <see cref="CellStore"/>, unless it has been added.</summary>
    public static IServiceCollection AddStoreHealthCheck(this IServiceCollection services)
    {
        var isAdded = services.Any(service => service.ServiceType == typeof(StoreHealthCheck));
        if (!isAdded)
        {
            services.AddSingleton<StoreHealthCheck>();
            services.AddSingleton<WriteProbe>();
            services.AddHealthChecks().AddCheck<StoreHealthCheck>("store", tags: [HostingExtensions.ReadinessTag]);
        }

        return services;
    }
}
