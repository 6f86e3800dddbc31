using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace PtsLdap.Storage.Hosting;

/// <summary>The registrations that every part of the server uses to put itself on the Generic Host.</summary>
public static class HostingExtensions
{
    /// <summary>The tag of the health checks that /readyz runs.</summary>
    public const string ReadinessTag = "ptsldap-ready";

    /// <summary>Offers a section of the settings as <see cref="IOptions{T}"/>, validated at the host's start.</summary>
    public static IServiceCollection AddSettings<TSettings>(
        this IServiceCollection services,
        TSettings settings,
        Func<TSettings, IEnumerable<string>> problemsOf
    )
        where TSettings : class
    {
        services.TryAddSingleton(settings);
        services.AddSingleton<IOptionsFactory<TSettings>, SettingsOptionsFactory<TSettings>>();
        services.AddSingleton<IValidateOptions<TSettings>>(new SettingsValidator<TSettings>(problemsOf));
        services.AddOptions<TSettings>().ValidateOnStart();
        return services;
    }

    /// <summary>Registers one instance of a worker as both a hosted service and a health check.</summary>
    public static IServiceCollection AddSupervisedWorker<TWorker>(this IServiceCollection services, string checkName)
        where TWorker : SupervisedWorker
    {
        services.AddSingleton<TWorker>();
        services.AddHostedService(provider => provider.GetRequiredService<TWorker>());
        services.AddHealthChecks().AddCheck<TWorker>(checkName, tags: [ReadinessTag]);
        return services;
    }
}
