using System.Globalization;
using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

/// <summary>Gives OpenAFS's ptserver and PtsLdap the same commands. PTSLDAP_TEST_SEED takes a seed, or a range such as 1-50.</summary>
public sealed partial class DifferentialTests
{
    private const string Rename = $"bash {ListedDifferences.RenameScriptName}";

    private const string WithOurPts = """
        ours
        mkdir bin && ln -s "$(command -v ptsldap)" bin/pts
        printf '#!/bin/bash\n[[ -f $1.token ]] || ptsldap token create $1 >$1.token\nPTSLDAP_TOKEN=$(<$1.token) exec "${@:2}"\n' >bin/as-user && chmod +x bin/as-user
        PATH=$PWD/bin:$PATH
        """;

    public static TheoryData<int> Seeds
    {
        get
        {
            var range = (Environment.GetEnvironmentVariable("PTSLDAP_TEST_SEED") ?? "1").Split('-');
            var first = int.Parse(range[0], CultureInfo.InvariantCulture);
            var last = int.Parse(range[^1], CultureInfo.InvariantCulture);
            return [.. Enumerable.Range(first, last - first + 1)];
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Thousands_of_random_commands_get_the_same_answers_from_both_servers(int seed)
    {
        using var folder = new TempFolder();
        var session = new RandomSession(seed);
        var steps = new List<string>();
        for (var turn = 0; turn < 160; turn++)
        {
            var caller = session.Caller(kerberos: true);
            var lines = Enumerable.Range(0, 25).Select(_ => session.Line(caller)).ToList();
            while (lines.Count > 0)
            {
                // One process runs all lines up to the next rename, which is a step of its own.
                var batch = lines.TakeWhile(line => !ListedDifferences.IsRename(line)).ToList();
                if (batch.Count > 0)
                {
                    File.WriteAllLines(folder[$"{steps.Count}.pts"], batch);
                }

                steps.Add(StepOf(caller, batch.Count > 0 ? $"source {steps.Count}.pts" : lines[0]));
                lines.RemoveRange(0, Math.Max(1, batch.Count));
            }
        }

        AssertAgree(folder, steps, "ours");
    }

    /// <summary>Here each command is a process, so exit codes are compared too.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void Ptsldap_pts_gives_the_output_and_exit_codes_of_stock_pts(int seed)
    {
        using var folder = new TempFolder();
        var session = new RandomSession(seed + 1_000);
        var callers = Enumerable.Range(0, 60).Select(_ => session.Caller(kerberos: false));
        var randomSteps = callers.Select(caller => StepOf(caller, session.Line(caller)));
        AssertAgree(folder, [.. RandomSession.FirstGroups, .. randomSteps], WithOurPts);
    }

    /// <summary>If either server changes, the model of that difference must change too.</summary>
    [Fact]
    public void The_modelled_differences_are_what_the_two_servers_do()
    {
        using var folder = new TempFolder();
        string[] steps =
        [
            "ana$ pts creategroup ana:team",
            $"bo$ pts rename ana:team ana:{new string('n', 60)}",
            "root$ pts delete ana",
            $"admin$ {Rename} rename ana:team admin:team",
            "admin$ pts rename ana:team admin:team",
            "admin$ pts listowned admin",
        ];
        var (stock, ours) = Record(folder, steps, "ours");
        Assert.Contains("Permission denied", stock[^5]);
        Assert.Equal(ListedDifferences.InOurWords(stock[^5]), ours[^5]);
        Assert.Contains(ListedDifferences.SkippedRename, stock[^3]);
        Assert.Equal(stock[^4..^1], ours[^4..^1]);
        Assert.Equal($"{stock[^1]}  admin:team\n", ours[^1]);
    }

    [Fact]
    public void Only_stock_pts_shows_a_wrong_quota_after_an_administrator()
    {
        using var folder = new TempFolder();
        var (stock, ours) = Record(folder, ["root$ pts examine ana admin bo", "root$ pts examine bo"], WithOurPts);
        Assert.EndsWith("group quota: unlimited.\n", stock[^2]);
        Assert.EndsWith("group quota: 20.\n", stock[^1]);
        Assert.EndsWith("group quota: 20.\n", ours[^2]);
        Assert.Equal(stock[^2], ListedDifferences.AsStockPtsShows(ours[^2]));
    }

    private static string StepOf(string caller, string line) =>
        $"{caller}$ {(ListedDifferences.IsRename(line) ? Rename : "pts")} {line}";

    private static void AssertAgree(TempFolder folder, List<string> steps, string startOurs)
    {
        var (stock, ours) = Record(folder, steps, startOurs);
        var madeAGroup = stock.Exists(step => step.Contains("group ") && step.Contains(" has id "));
        Assert.True(madeAGroup, "OpenAFS made no group, so the two servers may only agree in failing.");
        Assert.Equal(stock.Count, ours.Count);
        foreach (var (expected, answered) in stock.Zip(ours))
        {
            var actual = startOurs == WithOurPts ? ListedDifferences.AsStockPtsShows(answered) : answered;
            if (actual != expected && actual != ListedDifferences.InOurWords(expected))
            {
                var source = folder[expected.Split('\n')[0].Split(' ')[^1]];
                Assert.Fail(
                    $"{(File.Exists(source) ? File.ReadAllText(source) : "")}\nOpenAFS:\n{expected}\nPtsLdap:\n{actual}"
                );
            }
        }
    }

    private static Answers Record(TempFolder folder, IEnumerable<string> steps, string startOurs)
    {
        var transcript = $"{RandomSession.Setup}{string.Join('\n', steps)}\n";
        folder.Write("stock.txt", transcript);
        folder.Write("ours.txt", transcript);
        folder.Write(ListedDifferences.RenameScriptName, ListedDifferences.RenameScript);
        Lab.Require();
        Parallel.Invoke(
            () => InCell.Run("stock; replay --record stock.txt", folder),
            () => InCell.Run($"{startOurs}\nreplay --record ours.txt", folder)
        );
        return new Answers(StepsIn("stock.txt"), StepsIn("ours.txt"));

        List<string> StepsIn(string file) =>
            [.. StepStart().Split(ListedDifferences.WithSortedEntries(File.ReadAllText(folder[file])))];
    }

    [GeneratedRegex(@"^(?=\S+\$ )", RegexOptions.Multiline)]
    private static partial Regex StepStart();

    /// <summary>Each step, with what each server answered to it.</summary>
    private sealed record Answers(List<string> Stock, List<string> Ours);
}
