using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Service;

namespace PtsLdap.Afs.Comparing;

/// <summary>
/// Asks a running ptserver about every entry, and compares its answers with those that the store would give.
/// </summary>
/// <param name="loadCell">Reads the store as it is now.</param>
/// <param name="report">Shows progress.</param>
public sealed class Comparison(
    ServerDirectory directory,
    Func<Cell> loadCell,
    Policy policy,
    TimeProvider time,
    Action<string> report
)
{
    private const int MaxRechecks = 5;
    private const int EntriesPerReport = 200;
    private const int MaxFactsShown = 10;
    private const int SamplePerKindOfQuestion = 20;

    // A shadow has this long to catch up with a change that ptserver has just made.
    private static readonly TimeSpan PauseBeforeRecheck = TimeSpan.FromSeconds(2);

    /// <param name="knownOptions">What is known to differ from ptserver's command line.</param>
    /// <exception cref="AfsException">ptserver cannot be asked.</exception>
    public async Task<ComparisonReport> RunAsync(IPEndPoint server, IReadOnlyList<string> knownOptions)
    {
        using var live = new LivePtServer(server, directory, time);
        var cell = loadCell();
        var listed = await live.ListEntriesAsync();
        var subjects = listed.Union(cell.Entries.Select(entry => entry.Ref)).ToList();
        List<Caller> callers = [Caller.Superuser, Caller.Anonymous, .. PlainUsersIn(cell).Take(1)];

        var questionCount = 0;
        var differences = new List<Difference>();
        foreach (var (index, some) in subjects.Chunk(EntriesPerReport).Index())
        {
            report($"Compared {index * EntriesPerReport} of {subjects.Count} entries");
            var questions = callers
                .SelectMany(caller => some.SelectMany(subject => Question.About(subject, caller)))
                .Where(IsComparable)
                .ToList();
            differences.AddRange(await FindDifferencesAsync(questions, live, cell));
            questionCount += questions.Count;
        }

        // A difference counts only if it is still there while ptserver stands still.
        var label = await live.ReadLabelAsync();
        var isSteady = false;
        for (var round = 0; round < MaxRechecks && differences.Count > 0 && !isSteady; round++)
        {
            report($"Asking again about {CountText.Of(differences.Count, "answer")}");
            await Task.Delay(PauseBeforeRecheck, time);
            cell = loadCell();
            differences = await FindDifferencesAsync(differences.Select(difference => difference.Question), live, cell);
            var labelAfter = await live.ReadLabelAsync();
            isSteady = labelAfter == label;
            label = labelAfter;
        }

        var options = knownOptions.Count > 0 ? knownOptions : await InferOptionsAsync(differences, cell);
        return new ComparisonReport(
            $"{server}",
            $"{label}",
            subjects.Count,
            questionCount,
            [.. callers.Select(caller => caller.Name)],
            WasSteady: isSteady || differences.Count == 0,
            [.. differences.Select(Describe)],
            options
        );
    }

    private static string Describe(Difference difference)
    {
        var (question, theirs, ours) = difference;
        return $"{question}: only ptserver gives {Show(theirs.Except(ours))}; "
            + $"only the store gives {Show(ours.Except(theirs))}.";

        static string Show(IEnumerable<string> facts)
        {
            var all = facts.ToList();
            var rest = all.Count > MaxFactsShown ? $" and {all.Count - MaxFactsShown} more" : "";
            return all.Count == 0 ? "nothing" : string.Join(", ", all.Take(MaxFactsShown)) + rest;
        }
    }

    /// <summary>The users with no power over the cell, whose names can stand in a ticket as they are.</summary>
    private IEnumerable<Caller> PlainUsersIn(Cell cell)
    {
        var superuser = new CellView(cell, policy, Caller.Superuser);
        return cell
            .Entries.Where(entry => entry.Id.IsUser && entry.Id != EntryId.Anonymous)
            .Where(entry => $"{entry.Name}" is not "afs" && $"{entry.Name}".All(char.IsAsciiLetterOrDigit))
            .Where(entry =>
                !superuser.CpsOf(entry.Id).Value.Any(id => id == EntryId.Administrators || id == EntryId.Viewers)
            )
            .Select(entry => new Caller.Local($"{entry.Name}"));
    }

    /// <summary>
    /// RestrictAnonymous bars more calls than ptserver's option does. Both bar ListMax, and allow NameToID.
    /// </summary>
    private bool IsComparable(Question question) =>
        !policy.RestrictAnonymous
        || question.Caller != Caller.Anonymous
        || question.Call is Opcode.ListMax or Opcode.NameToID;

    private async Task<List<Difference>> FindDifferencesAsync(
        IEnumerable<Question> questions,
        LivePtServer live,
        Cell cell
    )
    {
        var differences = new List<Difference>();
        foreach (var question in questions)
        {
            var theirs = await question.AskAsync(live.AskAs(question.Caller), policy);
            var ours = await AskStoreAsync(question, cell, policy);
            if (!theirs.SetEquals(ours))
            {
                differences.Add(new Difference(question, theirs, ours));
            }
        }

        return differences;
    }

    private Task<IReadOnlySet<string>> AskStoreAsync(Question question, Cell cell, Policy rules) =>
        question.AskAsync(
            request => Task.FromResult(WordAnswer.FromCell(request, cell, rules, question.Caller, directory.Realms)),
            rules
        );

    /// <summary>
    /// For each setting, finds the value with which the store would give most of ptserver's other answers.
    /// </summary>
    private async Task<List<string>> InferOptionsAsync(List<Difference> differences, Cell cell)
    {
        // A refusal of another caller could have several causes, so only that of ListMax is used.
        var sample = differences
            .Where(difference =>
                difference.Question.Caller == Caller.Superuser || difference.Question.Call == Opcode.ListMax
            )
            .GroupBy(difference =>
                (difference.Question.Call, difference.Question.Caller, difference.Question.Subject.Id.IsGroup)
            )
            .SelectMany(kind => kind.Take(SamplePerKindOfQuestion))
            .ToList();
        var advice = new List<string>();
        foreach (var candidates in PtServerOptions.Alternatives(policy))
        {
            string? bestAdvice = null;
            var mostExplained = 0;
            foreach (var (sentence, rules) in candidates)
            {
                var explained = await CountExplainedAsync(sample, cell, rules);
                if (explained > mostExplained)
                {
                    bestAdvice = sentence;
                    mostExplained = explained;
                }
            }

            if (bestAdvice is not null)
            {
                advice.Add($"The answers suggest this: {bestAdvice}");
            }
        }

        return advice;
    }

    /// <summary>How many of the differences would vanish if the store answered by these rules.</summary>
    private async Task<int> CountExplainedAsync(List<Difference> differences, Cell cell, Policy rules)
    {
        var explained = 0;
        foreach (var difference in differences)
        {
            var ours = await AskStoreAsync(difference.Question, cell, rules);
            if (ours.SetEquals(difference.Theirs))
            {
                explained++;
            }
        }

        return explained;
    }

    private sealed record Difference(Question Question, IReadOnlySet<string> Theirs, IReadOnlySet<string> Ours);
}
