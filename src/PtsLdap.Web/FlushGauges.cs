using System.Diagnostics.Metrics;
using PtsLdap.Storage.Flushing;

namespace PtsLdap.Web;

/// <summary>The gauges of flushing. Only the node that flushes has those of the file servers.</summary>
internal static class FlushGauges
{
    public static void Create(Meter meter, FlushReports reports)
    {
        meter.CreateObservableGauge(
            "ptsldap.flush.active",
            () => MeasureActivity(reports),
            description: "Whether this node is the one that flushes the file servers. Absent if it is not set to flush."
        );
        meter.CreateObservableGauge(
            "ptsldap.flush.problems",
            () => reports.Local?.Invoke().Problems.Count ?? 0,
            description: "Reasons why a file server may be missed, or may fetch an old answer."
        );
        meter.CreateObservableGauge(
            "ptsldap.fileserver.up",
            () => MeasureEachServer(reports, server => server.IsUp ? 1 : 0),
            description: "Whether the latest call to the file server has succeeded."
        );
        meter.CreateObservableGauge(
            "ptsldap.fileserver.waiting",
            () => MeasureEachServer(reports, server => server.Waiting),
            description: "Users and machines that the file server has yet to flush."
        );
        meter.CreateObservableGauge(
            "ptsldap.fileserver.lag",
            () => MeasureEachServer(reports, server => server.LagSeconds),
            unit: "s",
            description: "For how long the oldest flush has waited."
        );
    }

    private static IEnumerable<Measurement<int>> MeasureActivity(FlushReports reports)
    {
        if (reports.IsEnabledHere)
        {
            yield return new Measurement<int>(reports.Local is null ? 0 : 1);
        }
    }

    private static IEnumerable<Measurement<double>> MeasureEachServer(
        FlushReports reports,
        Func<FileServerStatus, double> valueOf
    )
    {
        foreach (var server in reports.Local?.Invoke().Servers ?? [])
        {
            yield return new Measurement<double>(valueOf(server), Instruments.Tag("server", server.Addresses[0]));
        }
    }
}
