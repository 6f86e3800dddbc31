using System.Text.RegularExpressions;

namespace PtsLdap.Testing;

/// <summary>A step of a transcript: who ran what, and the lines that OpenAFS answered.</summary>
public sealed partial record Step(string Who, string Command, List<string> Answer)
{
    public string[] Words => Command.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    public static List<Step> ReadAll(string transcript)
    {
        var steps = new List<Step>();
        foreach (
            var line in File.ReadLines(Repository.In("tests", "transcripts", transcript))
                .Where(line => line is not ("" or ['#', ..]))
        )
        {
            if (Head().Match(line) is { Success: true } head)
            {
                steps.Add(new Step(head.Groups[1].Value, head.Groups[2].Value, []));
            }
            else
            {
                steps[^1].Answer.Add(line);
            }
        }

        return steps;
    }

    /// <summary>What a command gave, in a transcript's form.</summary>
    public static List<string> AnswerOf(Ran ran) =>
        [
            .. ran.Lines,
            .. ran.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => $"! {line}"),
            .. ran.Exit == 0 ? [] : new[] { $"[exit {ran.Exit}]" },
        ];

    [GeneratedRegex(@"^(\S+)\$ (.+)$")]
    private static partial Regex Head();
}
