using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace PtsLdap.Web;

/// <summary>The exporters of the metrics, and the timing of HTTP calls.</summary>
internal static class Metrics
{
    public static void AddTo(IServiceCollection services, MetricsSettings settings)
    {
        services.AddSingleton<Gauges>();
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("ptsldap"))
            .WithMetrics(metrics => AddExporters(metrics, settings));
        services.ConfigureOpenTelemetryMeterProvider(DropGaugesOfOtherHosts);
    }

    /// <summary>The middleware that records the duration and the result of each HTTP call.</summary>
    public static async Task TimeAsync(HttpContext http, RequestDelegate next)
    {
        var time = http.RequestServices.GetRequiredService<TimeProvider>();
        var started = time.GetTimestamp();
        await next(http);

        var status = http.Response.StatusCode;
        var result = status < StatusCodes.Status400BadRequest ? "ok" : $"{status}";
        Instruments.RecordCall("http", OperationOf(http), result, time.GetElapsedTime(started));
    }

    /// <summary>A meter is heard in the whole process, and the tests run several servers in one.</summary>
    private static void DropGaugesOfOtherHosts(IServiceProvider host, MeterProviderBuilder metrics)
    {
        var ownMeters = host.GetRequiredService<IMeterFactory>();
        metrics.AddView(instrument => IsOfOtherHost(instrument.Meter) ? MetricStreamConfiguration.Drop : null);

        bool IsOfOtherHost(Meter meter) => meter.Scope is not null && meter.Scope != ownMeters;
    }

    private static void AddExporters(MeterProviderBuilder metrics, MetricsSettings settings)
    {
        metrics.AddMeter("PtsLdap*");
        metrics.AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0);
        if (settings.OtlpUrl is not { } url)
        {
            return;
        }

        metrics.AddOtlpExporter(
            (exporter, reader) =>
            {
                exporter.Endpoint = new Uri(url);
                exporter.Protocol = OtlpExportProtocol.HttpProtobuf;

                var interval = (int)settings.OtlpInterval.TotalMilliseconds;
                reader.PeriodicExportingMetricReaderOptions.ExportIntervalMilliseconds = interval;
            }
        );
    }

    /// <summary>This uses the route's pattern and never the path, because a path may contain a name.</summary>
    private static string OperationOf(HttpContext http)
    {
        const string Unknown = "unknown";
        if (http.GetEndpoint() is not RouteEndpoint route)
        {
            return Unknown;
        }

        var methods = route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods;
        if (methods is null || methods.Count == 0)
        {
            return Unknown;
        }

        return $"{methods[0]} {route.RoutePattern.RawText}";
    }
}
