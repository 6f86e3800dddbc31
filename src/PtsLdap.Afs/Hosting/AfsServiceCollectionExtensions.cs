using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Shadowing;
using PtsLdap.Storage.Hosting;

namespace PtsLdap.Afs.Hosting;

/// <summary>Puts the protection service on the Generic Host.</summary>
public static class AfsServiceCollectionExtensions
{
    /// <summary>Adds the Rx listener. The store must have been added before.</summary>
    /// <param name="version">What <c>rxdebug -version</c> shows.</param>
    public static IServiceCollection AddRxListener(
        this IServiceCollection services,
        AfsSettings settings,
        ServerDirectory directory,
        string version
    )
    {
        services.AddSettings(settings, afs => afs.Problems());
        services.AddHostedService(provider =>
            ActivatorUtilities.CreateInstance<RxService>(provider, directory, version)
        );
        return services;
    }

    /// <summary>
    /// Adds the worker that flushes the file servers, unless the settings turn it off. Add Rx before.
    /// </summary>
    public static IServiceCollection AddFileServerFlushing(
        this IServiceCollection services,
        AfsSettings settings,
        ServerDirectory directory
    )
    {
        if (!settings.Flush.Enabled)
        {
            return services;
        }

        services.AddSingleton(directory);
        return services.AddSupervisedWorker<FlushService>("flush");
    }

    /// <summary>
    /// Adds the worker that mirrors ptserver's file, or for an ordinary server, the check that its store is no
    /// shadow's. Add it straight after the store.
    /// </summary>
    public static IServiceCollection AddShadowOrItsGuard(this IServiceCollection services, AfsSettings settings)
    {
        if (settings.ShadowFile is null)
        {
            return services.AddHostedService<ShadowGuard>();
        }

        services.AddSettings(settings, afs => afs.Problems());
        return services.AddSupervisedWorker<ShadowService>("shadow");
    }
}
