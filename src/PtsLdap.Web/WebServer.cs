using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Sync.Operations;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web;

/// <summary>Sets up the HTTP listener, through which the API and the console reach the store.</summary>
public static class WebServer
{
    public const int MaxRequestBytes = 64 * 1024;

    private const int MaxConnections = 5_000;

    public static void AddWebServer(
        this WebApplicationBuilder builder,
        HttpSettings settings,
        SignInSettings signIn,
        MetricsSettings metrics
    )
    {
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .UseUrls([.. settings.Listeners])
            .ConfigureKestrel(kestrel => ConfigureKestrel(kestrel, settings));

        var services = builder.Services;
        services.AddSingleton(settings);
        services.AddSignIn(signIn, settings);
        services.AddSingleton<RepeatedForms>();
        services.AddSingleton<RequestLimits>();
        services.AddScoped<ConsoleRequest>();
        services.AddHttpContextAccessor();
        services.AddRouting();
        services.AddOpenApi("v1", ApiDocument.Configure);

        Metrics.AddTo(services, metrics);

        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(json => MakeStrict(json.SerializerOptions));
    }

    public static void UseWebServer(this WebApplication app)
    {
        var settings = app.Services.GetRequiredService<HttpSettings>();
        if (settings.BehindTlsProxy)
        {
            app.UseForwardedHeaders(ForwardingOptionsFor(settings));
        }

        app.Use(
            (http, next) =>
            {
                PathPrefix.Apply(http.Request, settings.PathPrefix);
                return next(http);
            }
        );
        app.UseOpenTelemetryPrometheusScrapingEndpoint("/metrics");
        app.Use(Metrics.TimeAsync);
        app.UseCookiePolicy();
        app.UseMiddleware<ErrorMiddleware>();
        app.UseRouting();
        app.UseMiddleware<CallMiddleware>();
        app.UseAuthentication();
        app.Use(EndedSession.RedirectAsync);
        app.UseAuthorization();
        app.UseMiddleware<RequestBodyMiddleware>();

        // These two must answer even when the store cannot, so they skip authentication, which reads the store.
        string[] getAndHead = [HttpMethods.Get, HttpMethods.Head];
        app.MapMethods("/healthz", getAndHead, () => "ok\n").ExcludeFromDescription().ShortCircuit();
        app.MapMethods("/readyz", getAndHead, AnswerReadinessAsync).ExcludeFromDescription().ShortCircuit();
        ConsoleRoutes.Map(app, app.Services.GetRequiredService<RepeatedForms>());
        app.MapOpenApi("/api/{documentName}/openapi.json");
        MapApi(app);
    }

    /// <summary>Reads the server's certificate and its chain. Both are null if no certificate is set.</summary>
    public static (X509Certificate2? Certificate, X509Certificate2Collection? Chain) LoadCertificate(
        HttpSettings settings
    )
    {
        if (settings.CertificateFile is not { } file)
        {
            return default;
        }

        var chain = new X509Certificate2Collection();
        chain.ImportFromPemFile(file);

        // Windows's TLS cannot use a key that has never been in a PKCS #12 container.
        using var withKey = X509Certificate2.CreateFromPemFile(file, settings.KeyFile);
        var certificate = X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), password: null);
        return (certificate, chain);
    }

    private static async Task<IResult> AnswerReadinessAsync(StoreHealth store, HealthState health)
    {
        await store.ProbeAsync();
        var reasons = health.Findings().Select(finding => finding.NotReady).OfType<string>().ToList();
        return reasons.Count == 0
            ? Results.Text("ready\n")
            : Results.Text($"{string.Join('\n', reasons)}\n", statusCode: StatusCodes.Status503ServiceUnavailable);
    }

    private static void ConfigureKestrel(KestrelServerOptions kestrel, HttpSettings settings)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
        kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        kestrel.ConfigureHttpsDefaults(https =>
        {
            var loaded = LoadCertificate(settings);
            https.ServerCertificate = loaded.Certificate;
            https.ServerCertificateChain = loaded.Chain;
        });
    }

    private static void MakeStrict(JsonSerializerOptions json)
    {
        // A misspelt field must not be taken for one that was left out.
        json.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        json.AllowDuplicateProperties = false;
        json.Converters.Add(new EnumNames.Converter<Verdict>("verdict"));
        json.NumberHandling = JsonNumberHandling.Strict;
        json.RespectNullableAnnotations = true;
        json.RespectRequiredConstructorParameters = true;
    }

    private static ForwardedHeadersOptions ForwardingOptionsFor(HttpSettings settings)
    {
        var forwarding = new ForwardedHeadersOptions
        {
            ForwardedHeaders =
                ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedPrefix,
        };
        foreach (var address in settings.ProxyAddresses)
        {
            forwarding.KnownProxies.Add(IPAddress.Parse(address));
        }

        return forwarding;
    }

    private static void MapApi(WebApplication app)
    {
        var api = app.MapGroup("/api/v1").AddEndpointFilter(QueryCheck.FilterAsync);
        ApiDocument.DescribeProblems(api);
        ReadEndpoints.Map(api.MapGroup("").WithTags("Reading"));
        SearchEndpoints.Map(api.MapGroup("").WithTags("Reading"));
        ChangeEndpoints.Map(api.MapGroup("").WithTags("Changing"));
        MembershipEndpoints.Map(api);
        GroupMemberEndpoints.Map(api);
        AuditEndpoints.Map(api.MapGroup("").WithTags("Audit"));
        OperatorEndpoints.Map(api.MapGroup("").WithTags("Operating"));
        RecoveryEndpoints.Map(api.MapGroup("/recovery").WithTags("Recovery"));
        TokenEndpoints.Map(api.MapGroup("").WithTags("Tokens"));
        AclEndpoints.Map(api.MapGroup("").WithTags("ACLs"));
        ReviewEndpoints.Map(api.MapGroup("").WithTags("Reviews"));
        PublicationEndpoints.Map(api.MapGroup("").WithTags("Sync"));
        SyncEndpoints.Map(api.MapGroup("/sync").WithTags("Sync"));
    }
}
