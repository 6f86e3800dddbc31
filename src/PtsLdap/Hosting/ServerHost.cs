using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PtsLdap.Afs;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Afs.Shadowing;
using PtsLdap.Features;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Audit;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Reviews;
using PtsLdap.Features.Upkeep;
using PtsLdap.Logging;
using PtsLdap.Monitoring;
using PtsLdap.Monitoring.Mail;
using PtsLdap.Rx.Rxkad;
using PtsLdap.Settings;
using PtsLdap.Storage.Nodes;
using PtsLdap.Sync;
using PtsLdap.Web;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Hosting;

/// <summary>The composition root: it says which parts a server has, under its settings.</summary>
internal static class ServerHost
{
    /// <param name="afsDirectory">Null if Rx is not served.</param>
    public static WebApplication Build(
        ServerSettings settings,
        DataFolder data,
        ServerDirectory? afsDirectory,
        CellStoreLoader loader,
        TimeProvider time,
        ILoggerFactory logs,
        IReadOnlyList<LogSink> auditSinks
    )
    {
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        var builder = WebApplication.CreateEmptyBuilder(options);
        var services = builder.Services;
        services.AddWindowsService(service => service.ServiceName = "PtsLdap");
        services.AddSingleton(logs);
        services.AddSingleton(time);
        AddSignIn(services, settings, data, afsDirectory);

        services.AddSingleton(logs.CreateLogger(LogSources.Server));
        services.AddSingleton(settings);
        services.AddSingleton(settings.Afs);
        services.AddSingleton(data.NodeFiles);
        services.AddSingleton(loader);
        services.AddSingleton(_ => loader.Store);
        services.AddStore();
        services.AddSingleton<HealthState>();
        services.AddHostedService<ServerParts>();

        // The workers start in the order in which they are added, and stop in the reverse order.
        AddStoreWorkers(services, settings.Store, auditSinks);
        if (settings.Cell.Auditors is not null)
        {
            services.AddWorker<AuditorsTie>(LogSources.Store);
        }

        AddAfs(services, settings.Afs, afsDirectory);
        services.AddDirectorySync(settings.Directory, logs.CreateLogger(LogSources.Sync));
        services.AddSingleton<LastBackup>();
        services.AddSingleton<CellHealth>();
        AddMail(services, settings.Mail);
        builder.AddWebServer(settings.Http, settings.SignIn, settings.Metrics);

        var host = builder.Build();
        host.UseWebServer();
        return host;
    }

    /// <summary>Makes a part that logs under a source of its own.</summary>
    private static T Create<T>(IServiceProvider provider, string logSource, params object[] values)
    {
        var log = provider.GetRequiredService<ILoggerFactory>().CreateLogger(logSource);
        return ActivatorUtilities.CreateInstance<T>(provider, [log, .. values]);
    }

    private static void AddWorker<T>(this IServiceCollection services, string logSource, params object[] values)
        where T : Worker => services.AddSingleton<Worker>(provider => Create<T>(provider, logSource, values));

    private static void AddStoreWorkers(
        IServiceCollection services,
        StoreSettings settings,
        IReadOnlyList<LogSink> auditSinks
    )
    {
        // The heartbeat stops after the audit log, so that its last beat tells how far the finished log has come.
        if (settings.Provider != StoreProvider.Sqlite)
        {
            services.AddWorker<Heartbeat>(LogSources.Store);
        }

        services.AddWorker<AuditLog>(LogSources.Store);
        foreach (var sink in auditSinks)
        {
            services.AddWorker<LogFeed>(LogSources.Server, sink);
        }

        services.AddWorker<ExpiryWorker>(LogSources.Store);
        services.AddWorker<AclSweeper>(LogSources.Store);
        services.AddWorker<ReviewWorker>(LogSources.Store);
        if (settings.JournalRetention is not null)
        {
            services.AddWorker<Retention>(LogSources.Store);
        }
    }

    private static void AddAfs(IServiceCollection services, AfsSettings settings, ServerDirectory? directory)
    {
        // Beside a shadow, ptserver has the port and answers the file servers.
        if (settings.ShadowFile is not null)
        {
            services.AddWorker<ShadowWorker>(LogSources.Afs);
            services.AddWorker<PtServerWatch>(LogSources.Afs);
            return;
        }

        if (directory is null)
        {
            return;
        }

        services.AddSingleton(directory);
        services.AddSingleton(provider => Create<RxListener>(provider, LogSources.Afs));
        if (settings.Flush.Enabled)
        {
            services.AddSingleton(settings.Flush);
            services.AddSingleton<FlushLease>();
            services.AddSingleton<Lease>(provider => provider.GetRequiredService<FlushLease>());
            services.AddWorker<FlushWorker>(LogSources.Afs);
        }
    }

    private static void AddMail(IServiceCollection services, MailSettings? settings)
    {
        if (settings is null)
        {
            return;
        }

        services.AddSingleton(settings);
        services.AddSingleton(provider => new Lazy<CellHealth>(provider.GetRequiredService<CellHealth>));
        services.AddSingleton<MailServer>();
        services.AddSingleton<MailLease>();
        services.AddSingleton<Lease>(provider => provider.GetRequiredService<MailLease>());
        services.AddSingleton(provider => Create<OperatorAlerts>(provider, LogSources.Mail));
        services.AddSingleton(provider => Create<OwnerDigests>(provider, LogSources.Mail));
        services.AddWorker<MailWorker>(LogSources.Mail);
    }

    /// <summary>Adds what HTTP needs to tell who is calling. It maps Kerberos principals just as Rx does.</summary>
    private static void AddSignIn(
        IServiceCollection services,
        ServerSettings settings,
        DataFolder data,
        ServerDirectory? afsDirectory
    )
    {
        var realmsFromSettings = new LocalRealms(settings.Cell.Name, [], []);
        services.AddTransient(_ => CurrentRealms());
        services.AddSingleton<Func<LocalRealms>>(CurrentRealms);
        services.AddSingleton(new Kerberos(settings.SignIn.KeytabFile, CallerOf));
        services.AddSingleton(new OperatorToken(data.EnsureOperatorToken()));

        // OpenAFS's files may change while the server runs, so the realms are asked for each time.
        LocalRealms CurrentRealms() => afsDirectory?.Realms ?? realmsFromSettings;

        Caller? CallerOf(string name)
        {
            if (Principal.TryParse(name, settings.Afs.AllowDottedPrincipals) is not { } principal)
            {
                return null;
            }

            return Principals.CallerOf(principal, CurrentRealms());
        }
    }
}
