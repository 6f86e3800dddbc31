using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Hosting;
using PtsLdap.Platform;
using PtsLdap.Rx.Rxkad;
using PtsLdap.Settings;
using PtsLdap.Storage.Hosting;
using PtsLdap.Sync.Hosting;
using PtsLdap.Web;
using PtsLdap.Web.Hosting;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Hosting;

/// <summary>The composition root: it puts each project's services on one Generic Host, in the order of start.</summary>
internal static class ServerHost
{
    /// <param name="afsDirectory">Null if Rx is not served.</param>
    public static WebApplication Build(
        ServerSettings settings,
        DataFolder data,
        ServerDirectory? afsDirectory,
        CellStoreLoader loader,
        TimeProvider time,
        ILoggerFactory logs
    )
    {
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        var builder = WebApplication.CreateEmptyBuilder(options);
        var services = builder.Services;
        services.AddWindowsService(service => service.ServiceName = "PtsLdap");
        services.AddSingleton(logs);
        services.AddSingleton(time);
        AddSignIn(services, settings, data, afsDirectory);

        // The services start in the order below. Rx comes straight after the store, because file servers wait for it.
        //
        // A stop first cancels the sync and closes Rx, and then stops the services in the reverse order: HTTP, the
        // sync, the flushing, the store's workers, the store. So everything that makes changes has ended before the
        // audit log writes its last lines, and every acknowledged change has its line.
        services.AddCellStore(loader);
        services.AddShadowOrItsGuard(settings.Afs);

        // Beside a shadow, ptserver has the port and answers the file servers.
        var servedDirectory = settings.Afs.ShadowFile is null ? afsDirectory : null;
        if (servedDirectory is not null)
        {
            services.AddRxListener(settings.Afs, servedDirectory, Product.Title);
        }

        services.AddStoreWorkers(
            settings.Store,
            data.NodeFiles.AuditFolder,
            publishes: settings.Directory?.Publish is not null
        );
        if (servedDirectory is not null)
        {
            services.AddFileServerFlushing(settings.Afs, servedDirectory);
        }

        services.AddDirectorySync(settings.Directory);
        builder.AddHttpListener(settings.Http, settings.SignIn, settings.Metrics);

        var host = builder.Build();
        host.UseWebServer();
        return host;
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
