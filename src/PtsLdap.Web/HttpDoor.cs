using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.DependencyInjection;

namespace PtsLdap.Web;

/// <summary>
/// Sets up the HTTP front door. The host supplies <see cref="CellStore"/>, <see cref="LocalRealms"/>,
/// <see cref="DirectorySync"/>, <see cref="OperatorToken"/>, <see cref="Kerberos"/> and a <see cref="TimeProvider"/>.
/// </summary>
public static class HttpDoor
{
    public const int MaxRequestBytes = 64 * 1024;

    public static void AddHttpDoor(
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
            .ConfigureKestrel(kestrel =>
            {
                (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize, kestrel.Limits.MaxConcurrentConnections) =
                    (false, MaxRequestBytes, 5_000);
                kestrel.ConfigureHttpsDefaults(https =>
                    (https.ServerCertificate, https.ServerCertificateChain) = LoadCertificate(settings)
                );
            });
        builder
            .Services.AddSingleton(settings)
            .AddSingleton(signIn)
            .AddSingleton<CredentialVerifier>()
            .AddScoped<ConsoleRequest>()
            .AddHttpContextAccessor();
        builder.Services.AddRouting().AddOpenApi("v1", ApiDocument.Configure);
        Metrics.AddTo(builder.Services, metrics);
        builder.Services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            // A misspelt field must not pass for one that was left out.
            json.SerializerOptions.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            json.SerializerOptions.RespectNullableAnnotations = true;
            json.SerializerOptions.RespectRequiredConstructorParameters = true;
        });
    }

    public static void UseHttpDoor(this WebApplication app)
    {
        if (app.Services.GetRequiredService<HttpSettings>() is { BehindTlsProxy: true } settings)
        {
            var forwarding = new ForwardedHeadersOptions
            {
                ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto,
            };
            foreach (var address in settings.ProxyAddresses)
            {
                forwarding.KnownProxies.Add(IPAddress.Parse(address));
            }

            app.UseForwardedHeaders(forwarding);
        }

        _ = app.Services.GetRequiredService<Metrics>();
        app.UseOpenTelemetryPrometheusScrapingEndpoint("/metrics");
        app.Use(Metrics.TimeAsync);
        app.UseMiddleware<ErrorMiddleware>();
        app.UseRouting();
        app.UseMiddleware<AuthenticationMiddleware>();

        // These answer even when the store cannot, so they come before anyone is asked who they are.
        app.MapGet("/healthz", () => "ok\n").ExcludeFromDescription().ShortCircuit();
        app.MapGet("/readyz", ReadinessAsync).ExcludeFromDescription().ShortCircuit();
        ConsoleRoutes.Map(app);
        app.MapOpenApi("/api/{documentName}/openapi.json");

        var api = app.MapGroup("/api/v1")
            .ProducesProblem(StatusCodes.Status400BadRequest)
            .ProducesProblem(StatusCodes.Status403Forbidden);
        ReadEndpoints.Map(api.MapGroup("").WithTags("Reading"));
        ChangeEndpoints.Map(api.MapGroup("").WithTags("Changing"));
        AuditEndpoints.Map(api.MapGroup("").WithTags("Audit"));
        OperatorEndpoints.Map(api.MapGroup("").WithTags("Operating"));
        TokenEndpoints.Map(api.MapGroup("").WithTags("Tokens"));
        SyncEndpoints.Map(api.MapGroup("/sync").WithTags("Sync"));
    }

    /// <summary>It looks at the store itself, so once it says ready, this node has everything that was written before the call.</summary>
    private static async Task<IResult> ReadinessAsync(CellStore store)
    {
        await store.RefreshAsync();
        var state =
            store.Fault is null ? null
            : await store.PrepareReadAsync() is null
                ? "the store fails: reads are answered from memory, and changes are refused\n"
            : "the store has been away for longer than Store.MaxStaleness: nothing is answered\n";
        return Results.Text(
            state ?? "ready\n",
            statusCode: state is null ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable
        );
    }

    /// <summary>Both are null if no certificate is set.</summary>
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
        return (X509CertificateLoader.LoadPkcs12(withKey.Export(X509ContentType.Pkcs12), null), chain);
    }
}
