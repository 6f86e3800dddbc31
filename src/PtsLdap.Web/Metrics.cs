using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace PtsLdap.Web;

public sealed class MetricsSettings
{
    /// <summary>Where to push the metrics over OTLP/HTTP, such as http://collector:4318/v1/metrics.</summary>
    public string? OtlpUrl { get; set; }

    public TimeSpan OtlpInterval { get; set; } = TimeSpan.FromMinutes(1);

    public IEnumerable<string> Problems()
    {
        if (
            OtlpUrl is not null
            && !(Uri.TryCreate(OtlpUrl, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https")
        )
        {
            yield return "Metrics.OtlpUrl must be a URL such as http://collector:4318/v1/metrics.";
        }

        if (OtlpInterval is { TotalSeconds: < 1 } or { TotalDays: > 1 })
        {
            yield return "Metrics.OtlpInterval must be between 1s and 1d.";
        }
    }
}

/// <summary>The gauges of one server, the timing of its HTTP calls, and the exporters.</summary>
internal sealed class Metrics : IDisposable
{
    private readonly Meter _meter = new("PtsLdap.Server");

    public Metrics(CellStore store, DirectorySync sync)
    {
        _meter.CreateObservableGauge(
            "ptsldap.store.up",
            () => store.Fault is null ? 1 : 0,
            description: "Whether the store can be read and written."
        );
        _meter.CreateObservableGauge(
            "ptsldap.entries",
            () => store.Current.Cell.Count,
            description: "Users and groups."
        );
        _meter.CreateObservableGauge(
            "ptsldap.audit.backlog",
            () => Math.Max(0, store.Current.Version - store.Cluster.Audited),
            description: "Journal rows not yet in the audit log."
        );
        Gauge("ptsldap.sync.lag", "s", "For how long the two sides may have differed.", direction =>
            direction.LagSeconds
        );
        Gauge("ptsldap.sync.failing", null, "Whether the latest run failed.", direction =>
            direction.Error is null ? 0 : 1
        );
        Gauge("ptsldap.sync.held", null, "Removals that wait for approval.", direction =>
            direction.Held?.Removals ?? 0
        );
        _meter.CreateObservableGauge(
            "ptsldap.sync.troubles",
            () =>
                sync.LocalStatus.Directions.SelectMany(direction =>
                    direction.TroubleCount.Select(kind => new Measurement<int>(
                        kind.Value,
                        TagOf(direction),
                        Instruments.Tag("kind", $"{kind.Key}")
                    ))
                ),
            description: "Conflicts, entries set aside, drift that is left, and departed entries."
        );

        void Gauge(string name, string? unit, string description, Func<DirectionStatus, double> read) =>
            _meter.CreateObservableGauge(
                name,
                () =>
                    sync.LocalStatus.Directions.Select(direction => new Measurement<double>(
                        read(direction),
                        TagOf(direction)
                    )),
                unit,
                description
            );

        static KeyValuePair<string, object?> TagOf(DirectionStatus status) =>
            Instruments.Tag("direction", $"{status.Direction}");
    }

    public static void AddTo(IServiceCollection services, MetricsSettings settings) =>
        services
            .AddSingleton<Metrics>()
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("ptsldap"))
            .WithMetrics(metrics =>
            {
                metrics
                    .AddMeter("PtsLdap*")
                    .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0);
                if (settings.OtlpUrl is { } url)
                {
                    metrics.AddOtlpExporter(
                        (otlp, reader) =>
                        {
                            (otlp.Endpoint, otlp.Protocol) = (new Uri(url), OtlpExportProtocol.HttpProtobuf);
                            reader.PeriodicExportingMetricReaderOptions.ExportIntervalMilliseconds = (int)
                                settings.OtlpInterval.TotalMilliseconds;
                        }
                    );
                }
            });

    /// <summary>The operation is the route's pattern, never the path: a path may hold a name.</summary>
    public static async Task TimeAsync(HttpContext http, RequestDelegate next)
    {
        var started = Stopwatch.GetTimestamp();
        await next(http);
        var operation =
            http.GetEndpoint() is RouteEndpoint route
            && route.Metadata.GetMetadata<HttpMethodMetadata>() is { HttpMethods: [var method, ..] }
                ? $"{method} {route.RoutePattern.RawText}"
                : "unknown";
        Instruments.RecordCall(
            "http",
            operation,
            http.Response.StatusCode is < 400 ? "ok" : $"{http.Response.StatusCode}",
            started
        );
    }

    public void Dispose() => _meter.Dispose();
}
