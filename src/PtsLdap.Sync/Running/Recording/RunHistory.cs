using System.Diagnostics.Metrics;
using PtsLdap.Sync.Ldap.Connecting;

namespace PtsLdap.Sync.Running.Recording;

/// <summary>
/// Records the runs of one direction in the store, the log and the metrics. One thread adds runs, and any thread may
/// read the status.
/// </summary>
internal sealed partial class RunHistory(Direction direction, KeyValueStore values, TimeProvider time, ILogger log)
{
    private const int MaxShownRuns = 50;
    private const int MaxShownProblems = 200;
    private const int MaxLoggedProblems = 20;

    private static readonly Histogram<double> RunDuration = Instruments.Seconds(
        "ptsldap.sync.run.duration",
        "The time that a run takes."
    );

    private readonly StoredRuns _runs = new(direction, values);
    private volatile bool _hasEndedRun;
    private volatile string? _latestError;
    private JobState _loggedState = new(Problems: [], Hold: null);

    /// <param name="failure">What ended the run, or null if it succeeded.</param>
    /// <param name="state">The job's state after the run.</param>
    public async Task<RunReport> AddAsync(
        DateTimeOffset started,
        RunRecord run,
        bool full,
        Exception? failure,
        JobState state
    )
    {
        var seconds = RoundedSeconds(time.GetUtcNow() - started);
        var error = failure is null ? null : Describe(failure);
        var report = new RunReport(started.UtcDateTime, full, seconds, run.Counts, run.Lines, error)
        {
            Id = run.Id,
            Rows = run.Rows,
        };

        // An outage takes one place in the history and one error in the log, however often the run is retried.
        var hasChanges = report.Counts != new RunCounts();
        var isRepeat = error is not null && error == _latestError && !hasChanges;
        var isWorthKeeping = full || hasChanges || error is not null;
        if (isWorthKeeping && !isRepeat)
        {
            LogOutcome(report, failure);
        }

        RecordMetrics(report, isRetry: _latestError is not null);
        LogWhatIsNew(state);
        _latestError = error;
        if (isWorthKeeping)
        {
            await KeepAsync(report, isRepeat);
        }

        _hasEndedRun = true;
        return report;
    }

    public DirectionStatus Status(JobState state, SyncLag lag, ServerUrl? server, Progress? progress)
    {
        var isStarting = !_hasEndedRun;
        return new DirectionStatus(
            direction,
            server?.ToString(),
            _latestError,
            lag.Changes,
            RoundedSeconds(lag.Time),
            progress,
            [.. _runs.TryRead().Take(MaxShownRuns)],
            CountByKind(state.Problems),
            [.. state.Problems.Take(MaxShownProblems)],
            state.Hold?.Summary
        )
        {
            IsStarting = isStarting,
            Notes = state.Notes,
            PassedOverCount = Enum.GetValues<PassedOverKind>()
                .ToDictionary(kind => kind, state.PassedOverCount.GetValueOrDefault),
        };
    }

    private static double RoundedSeconds(TimeSpan duration) => Math.Round(duration.TotalSeconds, digits: 3);

    private static Dictionary<SyncProblemKind, int> CountByKind(IReadOnlyList<SyncProblem> problems) =>
        Enum.GetValues<SyncProblemKind>()
            .ToDictionary(kind => kind, kind => problems.Count(problem => problem.Kind == kind));

    /// <summary>The messages of these faults are written for the operator, who needs no stack trace for them.</summary>
    private static bool IsExpected(Exception? failure) => failure is DirectoryFaultException or StoreException;

    private static string Describe(Exception failure) =>
        IsExpected(failure) ? failure.Message : $"An unexpected fault: {failure.Message}";

    private static string KindOf(RunReport report) => report.Full ? "full" : "partial";

    private async Task KeepAsync(RunReport report, bool isRepeat)
    {
        try
        {
            // A failed run that has changed something keeps its own place.
            var replacesNewest = isRepeat && _runs.Read().FirstOrDefault() is { Error: not null, Changes: [] };
            _runs.Add(report, replacesNewest);
            await _runs.SaveAsync();
        }
        catch (StoreException)
        {
            // The store logs its own faults, and the run is saved with the next.
        }
    }

    private void LogOutcome(RunReport report, Exception? failure)
    {
        if (report.Error is null)
        {
            var kind = KindOf(report);
            LogRun(log, direction, report.Id, kind, report.Counts, report.Seconds);
        }
        else
        {
            var unexpectedFault = IsExpected(failure) ? null : failure;
            LogFailure(log, direction, report.Id, report.Error, unexpectedFault);
        }
    }

    private void RecordMetrics(RunReport report, bool isRetry)
    {
        var directionTag = Instruments.Tag("direction", $"{direction}");
        var kindTag = Instruments.Tag("kind", KindOf(report));
        var resultTag = Instruments.Tag("result", report.Error is null ? "ok" : "failed");
        RunDuration.Record(report.Seconds, directionTag, kindTag, resultTag);

        SyncCounters.Retries.Add(isRetry ? 1 : 0, directionTag);
    }

    /// <summary>A problem or a hold is logged when it appears, and not again after each run that finds it.</summary>
    private void LogWhatIsNew(JobState state)
    {
        var newProblems = state.Problems == _loggedState.Problems ? [] : state.Problems.Except(_loggedState.Problems);
        foreach (var problem in newProblems.Take(MaxLoggedProblems))
        {
            LogProblem(log, direction, problem.Kind, problem.Name, problem.Message);
        }

        var heldPlan = state.Hold?.Summary;
        if (heldPlan is not null && heldPlan.Id != _loggedState.Hold?.Summary.Id)
        {
            LogHeld(log, direction, heldPlan.Reason);
        }

        _loggedState = state;
    }

    [LoggerMessage(200, LogLevel.Information, "{Direction}: a {Kind} run took {Seconds} s: {Counts}. Its id is {Run}.")]
    private static partial void LogRun(
        ILogger log,
        Direction direction,
        string run,
        string kind,
        RunCounts counts,
        double seconds
    );

    [LoggerMessage(201, LogLevel.Error, "{Direction} failed, and is being retried. {Cause} The run's id is {Run}.")]
    private static partial void LogFailure(
        ILogger log,
        Direction direction,
        string run,
        string cause,
        Exception? exception
    );

    [LoggerMessage(202, LogLevel.Warning, "{Direction}: {Kind} for {Name}. {Advice}")]
    private static partial void LogProblem(
        ILogger log,
        Direction direction,
        SyncProblemKind kind,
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
