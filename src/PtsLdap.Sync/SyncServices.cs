using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running;
using PtsLdap.Sync.Running.Leading;

namespace PtsLdap.Sync;

public static class SyncServices
{
    /// <summary>Adds the operations of the sync, and its worker.</summary>
    /// <param name="settings">Null if there is no directory. There is then no worker.</param>
    public static IServiceCollection AddDirectorySync(
        this IServiceCollection services,
        DirectorySettings? settings,
        ILogger log
    )
    {
        services.AddSingleton<SyncStore>();
        services.AddSingleton(provider => new ConfiguredDirectory(
            settings,
            provider.GetRequiredService<SyncStore>(),
            provider.GetRequiredService<TimeProvider>(),
            log
        ));
        services.AddSingleton(provider => ActivatorUtilities.CreateInstance<SyncLeadership>(provider, log));
        services.AddSingleton<SyncControl>();
        services.AddSingleton<DirectoryLinks>();
        services.AddSingleton<Adoption>();
        services.AddSingleton<Publications>();
        if (settings is not null)
        {
            services.AddSingleton<Worker>(provider => provider.GetRequiredService<SyncLeadership>());
        }

        return services;
    }
}
