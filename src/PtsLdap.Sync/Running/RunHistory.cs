using System.Collections.Immutable;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace PtsLdap.Sync;

/// <summary>Remembers and logs the runs of one direction. One thread adds; any may read.</summary>
internal sealed partial class RunHistory(Direction direction, TimeProvider time, ILogger log)
{
    private const int KeptRuns = 50;
    private const int ShownTroubles = 200;
    private const int LoggedTroubles = 20;

    private static readonly Histogram<double> Runs = Instruments.Seconds(
        "ptsldap.sync.run.duration",
        "The time that a run takes."
    );
    private static readonly Counter<long> Retries = Instruments.Meter.CreateCounter<long>(
        "ptsldap.sync.retries",
        description: "Runs that followed a failed one."
    );

    private volatile ImmutableList<RunReport> _runs = [];
    private volatile string? _error;
    private JobState _logged = new([], null);

    public RunReport Add(DateTimeOffset started, RunRecord run, bool full, Exception? failure, JobState standing)
    {
        var error = failure is null or DirectoryFaultException or StoreException
            ? failure?.Message
            : $"An unexpected fault: {failure.Message}";
        var report = new RunReport(
            started.UtcDateTime,
            full,
            Math.Round((time.GetUtcNow() - started).TotalSeconds, 3),
            run.Counts,
            run.Lines,
            error
        );

        // An outage is one entry and one line, however often it is retried. A partial run that had nothing to do is none.
        if (error is not null && error == _error)
        {
            _runs = _runs.SetItem(0, report);
        }
        else if (error is not null || full || run.Counts != new RunCounts())
        {
            _runs = [report, .. _runs.Take(KeptRuns - 1)];
            if (error is null)
            {
                LogRun(log, direction, full ? "full" : "partial", report.Counts, report.Seconds);
            }
            else
            {
                LogFailure(
                    log,
                    direction,
                    error,
                    failure is DirectoryFaultException or StoreException ? null : failure
                );
            }
        }

        Runs.Record(
            report.Seconds,
            Instruments.Tag("direction", $"{direction}"),
            Instruments.Tag("kind", full ? "full" : "partial"),
            Instruments.Tag("result", error is null ? "ok" : "failed")
        );
        Retries.Add(_error is null ? 0 : 1, Instruments.Tag("direction", $"{direction}"));
        _error = error;
        LogNews(standing);
        return report;
    }

    public DirectionStatus Status(ISyncJob job, ServerUrl? server, Progress? progress)
    {
        var (standing, lag) = (job.State, job.Lag());
        return new DirectionStatus(
            direction,
            server?.ToString(),
            _error,
            lag.Changes,
            Math.Round(lag.Time.TotalSeconds, 3),
            progress,
            _runs,
            Enum.GetValues<TroubleKind>()
                .ToDictionary(kind => kind, kind => standing.Troubles.Count(trouble => trouble.Kind == kind)),
            [.. standing.Troubles.Take(ShownTroubles)],
            standing.Hold?.Summary
        );
    }

    private void LogNews(JobState standing)
    {
        foreach (var trouble in standing.Troubles.Except(_logged.Troubles).Take(LoggedTroubles))
        {
            LogTrouble(log, direction, trouble.Kind, trouble.Name, trouble.Message);
        }

        if (standing.Hold is { Summary: var held } && held.Id != _logged.Hold?.Summary.Id)
        {
            LogHeld(log, direction, held.Reason);
        }

        _logged = standing;
    }

    [LoggerMessage(200, LogLevel.Information, "{Direction}: a {Kind} run took {Seconds} s: {Counts}.")]
    private static partial void LogRun(ILogger log, Direction direction, string kind, RunCounts counts, double seconds);

    [LoggerMessage(201, LogLevel.Error, "{Direction} failed, and is being retried. {Cause}")]
    private static partial void LogFailure(ILogger log, Direction direction, string cause, Exception? exception);

    [LoggerMessage(202, LogLevel.Warning, "{Direction}: {Kind} for {Name}. {Advice}")]
    private static partial void LogTrouble(
        ILogger log,
        Direction direction,
        TroubleKind kind,
        string name,
        string advice
    );

    [LoggerMessage(
        203,
        LogLevel.Warning,
        "{Direction}: {Reason} See 'ptsldap sync plan', then 'ptsldap sync approve'."
    )]
    private static partial void LogHeld(ILogger log, Direction direction, string reason);
}
