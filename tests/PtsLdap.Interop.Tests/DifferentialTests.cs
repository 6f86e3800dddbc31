using System.Text;
using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

public sealed partial class DifferentialTests
{
    private static readonly int Seed = int.TryParse(
        Environment.GetEnvironmentVariable("PTSLDAP_TEST_SEED"),
        out var seed
    )
        ? seed
        : 1;

    [Fact]
    public void Thousands_of_random_commands_get_the_same_answers_from_both_servers()
    {
        using var folder = new TempFolder();
        var (session, transcript) = (new RandomSession(Seed), new StringBuilder(RandomSession.Setup));
        for (var batch = 0; batch < 160; batch++)
        {
            var caller = session.Caller(kerberos: true);
            File.WriteAllLines(folder[$"{batch}.pts"], Enumerable.Range(0, 25).Select(_ => session.Line(caller)));
            transcript.Append(FormattableString.Invariant($"{caller}$ pts source {batch}.pts\n"));
        }

        AssertAgree(folder, transcript.ToString(), "ours");
    }

    /// <summary>Here each command is a process, so exit codes are compared too.</summary>
    [Fact]
    public void Ptsldap_pts_gives_the_output_and_exit_codes_of_stock_pts()
    {
        using var folder = new TempFolder();
        var session = new RandomSession(Seed + 1_000);
        var steps = Enumerable
            .Range(0, 80)
            .Select(_ => session.Caller(kerberos: false))
            .Select(caller => $"{caller}$ pts {session.Line(caller)}\n");
        AssertAgree(
            folder,
            RandomSession.Setup + string.Concat(steps),
            """
            ours
            mkdir bin && ln -s "$(command -v ptsldap)" bin/pts
            printf '#!/bin/bash\n[[ -f $1.token ]] || ptsldap token create $1 >$1.token\nPTSLDAP_TOKEN=$(<$1.token) exec "${@:2}"\n' >bin/as-user && chmod +x bin/as-user
            PATH=$PWD/bin:$PATH
            """
        );
    }

    private static void AssertAgree(TempFolder folder, string transcript, string ours)
    {
        folder.Write("stock.txt", transcript);
        folder.Write("ours.txt", transcript);
        Lab.Require();
        Parallel.Invoke(
            () => InCell.Run("stock; replay --record stock.txt", folder),
            () => InCell.Run($"{ours}\nreplay --record ours.txt", folder)
        );

        var (expected, actual) = (Steps("stock.txt"), Steps("ours.txt"));
        Assert.True(expected.Count(step => step.Contains(" has id ", StringComparison.Ordinal)) > 5);
        if (expected.Zip(actual).FirstOrDefault(pair => pair.First != pair.Second) is ({ } stock, var own))
        {
            var file = folder[stock.Split('\n')[0].Split(' ')[^1]];
            Assert.Fail($"{(File.Exists(file) ? File.ReadAllText(file) : "")}\nOpenAFS:\n{stock}\nPtsLdap:\n{own}");
        }

        // OpenAFS lists all entries in the order of their blocks, which it uses again.
        List<string> Steps(string file) =>
            [
                .. StepStart()
                    .Split(
                        EntryRows()
                            .Replace(File.ReadAllText(folder[file]), rows =>
                                string.Join('\n', rows.Value.Split('\n').Order(StringComparer.Ordinal)) + "\n"
                            )
                    ),
            ];
    }

    [GeneratedRegex(@"^(?=\S+\$ )", RegexOptions.Multiline)]
    private static partial Regex StepStart();

    [GeneratedRegex(@"(^\S+ +-?\d+ +-?\d+ +-?\d+ \n)+", RegexOptions.Multiline)]
    private static partial Regex EntryRows();
}
