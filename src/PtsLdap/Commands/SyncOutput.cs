using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Commands;

/// <summary>Prints the status and the plans of the sync as text.</summary>
internal static class SyncOutput
{
    public const string NoDirectoryMessage =
        "No directory is set up. Add a Directory section to the server's settings.";

    public const string PreviewMessage = "Nothing was changed. To do this, run the command again with --apply.";

    private const int HeldLinesShownByStatus = 10;

    public static void PrintPlans(Terminal terminal, IReadOnlyList<PlanReport> plans, bool isLdif)
    {
        var commentMark = isLdif ? "# " : "";
        foreach (var plan in plans)
        {
            var needingAttention = DescribeWhatNeedsAttention(plan.Problems, plan.Held, maxHeldLines: int.MaxValue);
            terminal.WriteLine($"{commentMark}{plan.Direction}: {plan.Counts}");
            terminal.WriteLines(plan.Lines);
            terminal.WriteLines(needingAttention.Concat(NotesOf(plan.Notes)).Select(line => commentMark + line));
        }
    }

    public static void PrintPassedOver(Terminal terminal, IReadOnlyList<PassedOver> passedOver)
    {
        if (passedOver.Count == 0)
        {
            terminal.WriteLine("Nothing is passed over.");
        }

        foreach (var one in passedOver)
        {
            var others = one.Groups.Count > 1 ? $" and {one.Groups.Count - 1} more" : "";
            var listedBy = one.Groups.Count == 0 ? "" : $" (in {one.Groups[0]}{others})";
            terminal.WriteLine($"{one.Kind}: {one.Name}{listedBy}. {one.Reason}");
        }
    }

    public static void PrintStatus(Terminal terminal, SyncStatus status, int maxRuns)
    {
        if (status.Directions.Count == 0)
        {
            terminal.WriteLine(NoDirectoryMessage);
        }

        foreach (var direction in status.Directions)
        {
            PrintDirection(terminal, direction, maxRuns);
        }
    }

    public static void PrintRuns(Terminal terminal, IReadOnlyList<RunReport> runs)
    {
        foreach (var run in runs)
        {
            terminal.WriteLine($"{run.Id}  {string.Join("  ", RowOf(run))}");
            terminal.WriteLines(run.Changes.Select(line => $"  {line}"));
        }
    }

    public static string Describe(Progress progress)
    {
        var done = progress.Done == 0 ? "" : $": {progress.Done}";
        var total = progress.Total == 0 ? "" : $" of {progress.Total}";
        return $"{progress.Doing}{done}{total}";
    }

    private static void PrintDirection(Terminal terminal, DirectionStatus direction, int maxRuns)
    {
        terminal.WriteLine(Summarize(direction));
        if (direction.Error is { } error && error != direction.Runs.ElementAtOrDefault(0)?.Error)
        {
            terminal.WriteLine(error);
        }

        if (direction.Progress is { } progress)
        {
            terminal.WriteLine($"Now {Describe(progress)}");
        }

        if (direction.Runs.Count > 0)
        {
            terminal.WriteTable(["STARTED", "RUN", "SECONDS", "RESULT"], direction.Runs.Take(maxRuns).Select(RowOf));
        }

        terminal.WriteLines(DescribeWhatNeedsAttention(direction.Problems, direction.Held, HeldLinesShownByStatus));

        terminal.WriteLines(NotesOf(direction.Notes));

        var unlisted = direction.ProblemCount.Values.Sum() - direction.Problems.Count;
        if (unlisted > 0)
        {
            terminal.WriteLine($"Not listed: {unlisted} more; 'ptsldap sync plan' lists every conflict.");
        }
    }

    private static IEnumerable<string> NotesOf(IReadOnlyList<string> notes) => notes.Select(note => $"Note: {note}");

    private static string Summarize(DirectionStatus direction)
    {
        var lagChanges = direction.LagChanges == 0 ? "" : $"{CountText.Of(direction.LagChanges, "change")}, ";
        var lagSeconds = direction.LagSeconds.ToString("0.#", CultureInfo.InvariantCulture);
        var server = direction.Server ?? "not connected";
        return $"{direction.Direction}: {StateOf(direction)}; lag {lagChanges}{lagSeconds} s; server {server}";
    }

    private static string StateOf(DirectionStatus direction)
    {
        if (direction.Error is not null)
        {
            return "failing";
        }

        if (direction.NeedsAttention)
        {
            return "needs attention";
        }

        return direction.IsStarting ? "starting" : "well";
    }

    private static string[] RowOf(RunReport run) =>
        [
            TimeText.Show(run.Started),
            run.Full ? "full" : "partial",
            run.Seconds.ToString("0.000", CultureInfo.InvariantCulture),
            run.Error ?? run.Counts.ToString(),
        ];

    private static IEnumerable<string> DescribeWhatNeedsAttention(
        IEnumerable<SyncProblem> problems,
        HeldPlan? held,
        int maxHeldLines
    )
    {
        foreach (var problem in problems)
        {
            var kind = problem.Kind == SyncProblemKind.SetAside ? "Set aside" : problem.Kind.ToString();
            var dn = problem.Dn is null ? "" : $" ({problem.Dn})";
            yield return $"{kind}: {problem.Name}{dn}. {problem.Message}";
        }

        if (held is null)
        {
            yield break;
        }

        yield return $"{held.Reason} To carry it out: ptsldap sync approve {held.Id}";
        foreach (var line in held.Lines.Take(maxHeldLines))
        {
            yield return $"  {line}";
        }

        var shown = Math.Min(maxHeldLines, held.Lines.Count);
        if (held.Removals > shown)
        {
            yield return $"  and {held.Removals - shown} more";
        }
    }
}
