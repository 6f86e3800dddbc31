using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using PtsLdap.Storage;
using PtsLdap.Storage.Hosting;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Hosting;

/// <summary>Puts the sync on the Generic Host.</summary>
public static class SyncServiceCollectionExtensions
{
    /// <summary>Adds <see cref="DirectorySync"/> and its worker. The store must have been added before.</summary>
    /// <param name="settings">Null if there is no directory. There is then no worker.</param>
    public static IServiceCollection AddDirectorySync(this IServiceCollection services, DirectorySettings? settings)
    {
        if (settings is null)
        {
            return services.AddSingleton(provider => CreateSync(provider, settings: null));
        }

        services.AddSettings(settings, directory => directory.Problems());
        services.AddSingleton(provider =>
        {
            var options = provider.GetRequiredService<IOptions<DirectorySettings>>();
            return CreateSync(provider, options.Value);
        });
        return services.AddSupervisedWorker<SyncService>("sync");
    }

    private static DirectorySync CreateSync(IServiceProvider provider, DirectorySettings? settings)
    {
        var store = provider.GetRequiredService<CellStore>();
        var time = provider.GetRequiredService<TimeProvider>();
        var log = provider.GetRequiredService<ILoggerFactory>().CreateLogger("Sync");
        return new DirectorySync(store, settings, time, log);
    }
}
