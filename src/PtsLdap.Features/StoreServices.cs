using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;
using PtsLdap.Features.Audit;
using PtsLdap.Features.Explaining;
using PtsLdap.Features.Flushing;
using PtsLdap.Features.History;
using PtsLdap.Features.Recovery;
using PtsLdap.Features.Reporting;
using PtsLdap.Features.Reviews;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Features;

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
        services.AddSingleton<AclTables>();
        services.AddSingleton<AclImporter>();
        services.AddSingleton<AclAccess>();
        services.AddSingleton<AclReports>();
        services.AddSingleton<ReviewCalendar>();
        services.AddSingleton<ReviewScheduler>();
        services.AddSingleton<GroupReviews>();
        services.AddSingleton<AccessReporter>();
        return services;

        void AddPart<T>(Func<CellStore, T> partOf)
            where T : class => services.AddSingleton(provider => partOf(provider.GetRequiredService<CellStore>()));
    }
}
