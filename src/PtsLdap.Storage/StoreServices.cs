using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Storage.Audit;
using PtsLdap.Storage.Explaining;
using PtsLdap.Storage.Flushing;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Nodes;
using PtsLdap.Storage.Recovery;
using PtsLdap.Storage.Tokens;

namespace PtsLdap.Storage;

public static class StoreServices
{
    /// <summary>
    /// Offers each part of the store, and each feature, by its own type. The host supplies the open
    /// <see cref="CellStore"/>, a <see cref="TimeProvider"/> and an <see cref="ILogger"/>.
    /// </summary>
    public static IServiceCollection AddStore(this IServiceCollection services)
    {
        AddPart(store => store.Database);
        AddPart(store => store.Database.Settings);
        AddPart(store => store.Reader);
        AddPart(store => store.Writer);
        AddPart(store => store.Cluster);
        AddPart(store => store.Subscriptions);
        AddPart(store => store.Health);
        AddPart<IHealthSource>(store => store.Health);
        services.AddSingleton<Journal>();
        services.AddSingleton<KeyValueStore>();
        services.AddSingleton<SyncLease>();
        services.AddSingleton<Lease>(provider => provider.GetRequiredService<SyncLease>());

        services.AddSingleton<TokenStore>();
        services.AddSingleton<TokenReview>();
        services.AddSingleton<LossRecovery>();
        services.AddSingleton<AuditTrail>();
        services.AddSingleton<Past>();
        services.AddSingleton<MembershipHistory>();
        services.AddSingleton<AccessExplainer>();
        services.AddSingleton<FlushReports>();
        return services;

        void AddPart<T>(Func<CellStore, T> partOf)
            where T : class => services.AddSingleton(provider => partOf(provider.GetRequiredService<CellStore>()));
    }
}
