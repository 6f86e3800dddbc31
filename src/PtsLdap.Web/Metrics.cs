using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using PtsLdap.Storage;
using PtsLdap.Sync;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web;

/// <summary>The gauges of one server, the timing of its HTTP calls, and the exporters.</summary>
internal sealed class Metrics : IDisposable
{
    private readonly Meter _meter = new("PtsLdap.Server");
    private readonly DirectorySync _sync;

    public Metrics(CellStore store, DirectorySync sync)
    {
        _sync = sync;
        CreateStoreGauges(store);
        CreateSyncGauges();
        FlushGauges.Create(_meter, store.FlushReports);
    }

    public static void AddTo(IServiceCollection services, MetricsSettings settings)
    {
        services.AddSingleton<Metrics>();
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("ptsldap"))
            .WithMetrics(metrics => AddExporters(metrics, settings));
    }

    /// <summary>The middleware that records the duration and the result of each HTTP call.</summary>
    public static async Task TimeAsync(HttpContext http, RequestDelegate next)
    {
        var started = Stopwatch.GetTimestamp();
        await next(http);

        var status = http.Response.StatusCode;
        var result = status < StatusCodes.Status400BadRequest ? "ok" : $"{status}";
        Instruments.RecordCall("http", OperationOf(http), result, started);
    }

    public void Dispose() => _meter.Dispose();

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

    private static KeyValuePair<string, object?> DirectionTag(DirectionStatus status) =>
        Instruments.Tag("direction", $"{status.Direction}");

    private void CreateStoreGauges(CellStore store)
    {
        _meter.CreateObservableGauge(
            "ptsldap.store.up",
            () => store.Fault is null ? 1 : 0,
            description: "Whether the store can be read and written."
        );
        _meter.CreateObservableGauge(
            "ptsldap.store.went_back",
            () => store.Current.WentBack ? 1 : 0,
            description: "Whether the store has gone back in time, and no administrator has acknowledged that."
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
    }

    private void CreateSyncGauges()
    {
        _meter.CreateObservableGauge(
            "ptsldap.sync.lag",
            () => MeasureEachDirection(status => status.LagSeconds),
            unit: "s",
            description: "For how long the two sides may have differed."
        );
        _meter.CreateObservableGauge(
            "ptsldap.sync.failing",
            () => MeasureEachDirection(status => status.Error is null ? 0 : 1),
            description: "Whether the latest run failed."
        );
        _meter.CreateObservableGauge(
            "ptsldap.sync.held",
            () => MeasureEachDirection(status => status.Held?.Removals ?? 0),
            description: "Removals that wait for approval."
        );
        _meter.CreateObservableGauge(
            "ptsldap.sync.troubles",
            () => MeasureEachKind(status => status.ProblemCount),
            description: "Conflicts, entries set aside, drift that is left, and departed entries."
        );
        _meter.CreateObservableGauge(
            "ptsldap.sync.passed_over",
            () => MeasureEachKind(status => status.PassedOverCount),
            description: "Members, inner groups, referrals and entries that the sync does not use."
        );
    }

    private IEnumerable<Measurement<double>> MeasureEachDirection(Func<DirectionStatus, double> valueOf)
    {
        foreach (var status in _sync.LocalStatus.Directions)
        {
            yield return new Measurement<double>(valueOf(status), DirectionTag(status));
        }
    }

    private IEnumerable<Measurement<int>> MeasureEachKind<TKind>(
        Func<DirectionStatus, IReadOnlyDictionary<TKind, int>> countsOf
    )
    {
        foreach (var status in _sync.LocalStatus.Directions)
        {
            foreach (var (kind, count) in countsOf(status))
            {
                yield return new Measurement<int>(count, DirectionTag(status), Instruments.Tag("kind", $"{kind}"));
            }
        }
    }
}
