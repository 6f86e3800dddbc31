using System.Diagnostics.Metrics;
using PtsLdap.Features.Flushing;
using PtsLdap.Features.Moving;
using PtsLdap.Sync.Running.Leading;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web;

/// <summary>The gauges of one node. Those of the sync and of the file servers are there only while it does that work.</summary>
public sealed class Gauges
{
    private readonly Meter _meter;

    public Gauges(
        HealthState health,
        StoreReader store,
        Subscriptions subscriptions,
        SyncLeadership sync,
        FlushReports flushing,
        LastBackup backup,
        IMeterFactory meters
    )
    {
        _meter = meters.Create("PtsLdap.Server");
        AddEach(
            "health",
            health.Findings,
            finding => ("check", finding.Check),
            finding => finding.Passed ? 1 : 0,
            "Whether a part of this node works."
        );
        Add("store.up", () => store.Fault is null ? 1 : 0, "Whether the store can be read and written.");
        Add(
            "store.went_back",
            () => store.Current.WentBack ? 1 : 0,
            "Whether the store has gone back in time, and no administrator has acknowledged that."
        );
        Add("entries", () => store.Current.Cell.Count, "Users and groups.");
        Add(
            "audit.backlog",
            () => Math.Max(0, store.Current.Version - subscriptions.Audited),
            "Journal rows not yet in the audit log."
        );
        _meter.CreateObservableGauge<double>(
            "ptsldap.backup.age",
            () => backup.Age is { } age ? [new Measurement<double>(age.TotalSeconds)] : [],
            unit: "s",
            "The age of the last backup that was taken on this node. Absent if none was."
        );
        AddSync(sync);
        AddFlushing(flushing);
        CredentialVerifier.StartCounting();
    }

    private void AddSync(SyncLeadership sync)
    {
        AddPerDirection(
            "sync.lag",
            status => status.LagSeconds,
            "For how long the two sides may have differed.",
            unit: "s"
        );
        AddPerDirection("sync.failing", status => status.Error is null ? 0 : 1, "Whether the latest run failed.");
        AddPerDirection("sync.held", status => status.Held?.Removals ?? 0, "Removals that wait for approval.");
        AddPerKind(
            "sync.troubles",
            status => status.ProblemCount,
            "Conflicts, entries set aside, drift that is left, and departed entries."
        );
        AddPerKind(
            "sync.passed_over",
            status => status.PassedOverCount,
            "Members, inner groups, referrals and entries that the sync does not use."
        );

        void AddPerDirection(
            string name,
            Func<DirectionStatus, double> valueOf,
            string description,
            string? unit = null
        ) =>
            AddEach(
                name,
                () => sync.LocalStatus.Directions,
                status => ("direction", $"{status.Direction}"),
                valueOf,
                description,
                unit
            );

        void AddPerKind<TKind>(
            string name,
            Func<DirectionStatus, IReadOnlyDictionary<TKind, int>> countsOf,
            string description
        )
        {
            _meter.CreateObservableGauge(
                $"ptsldap.{name}",
                () => sync.LocalStatus.Directions.SelectMany(countsOf, Measure),
                description: description
            );

            static Measurement<int> Measure(DirectionStatus status, KeyValuePair<TKind, int> count) =>
                new(
                    count.Value,
                    Instruments.Tag("direction", $"{status.Direction}"),
                    Instruments.Tag("kind", $"{count.Key}")
                );
        }
    }

    private void AddFlushing(FlushReports reports)
    {
        if (reports.IsEnabledHere)
        {
            Add(
                "flush.active",
                () => reports.Local is null ? 0 : 1,
                "Whether this node is the one that flushes the file servers. Absent if it is not set to flush."
            );
        }

        Add(
            "flush.problems",
            () => reports.Local?.Invoke().Problems.Count ?? 0,
            "Reasons why a file server may be missed, or may fetch an old answer."
        );
        AddPerServer(
            "fileserver.up",
            server => server.IsUp ? 1 : 0,
            "Whether the latest call to the file server has succeeded."
        );
        AddPerServer(
            "fileserver.waiting",
            server => server.Waiting,
            "Users and machines that the file server has yet to flush."
        );
        AddPerServer(
            "fileserver.lag",
            server => server.LagSeconds,
            "For how long the oldest flush has waited.",
            unit: "s"
        );

        void AddPerServer(
            string name,
            Func<FileServerStatus, double> valueOf,
            string description,
            string? unit = null
        ) =>
            AddEach(
                name,
                () => reports.Local?.Invoke().Servers ?? [],
                server => ("server", server.Addresses[0]),
                valueOf,
                description,
                unit
            );
    }

    private void Add(string name, Func<long> value, string description) =>
        _meter.CreateObservableGauge($"ptsldap.{name}", value, description: description);

    private void AddEach<T>(
        string name,
        Func<IEnumerable<T>> items,
        Func<T, (string Name, string Value)> labelOf,
        Func<T, double> valueOf,
        string description,
        string? unit = null
    )
    {
        _meter.CreateObservableGauge($"ptsldap.{name}", () => items().Select(Measure), unit, description);

        Measurement<double> Measure(T item)
        {
            var label = labelOf(item);
            return new Measurement<double>(valueOf(item), Instruments.Tag(label.Name, label.Value));
        }
    }
}
