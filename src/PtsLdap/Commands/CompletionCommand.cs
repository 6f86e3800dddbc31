using PtsLdap.Pts;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap completion</c>, which prints a completion script for bash.</summary>
internal static class CompletionCommand
{
    public static Verb Build()
    {
        var command = new Verb(
            "completion",
            "Print a script that makes bash complete ptsldap's commands: source <(ptsldap completion)"
        );
        return command.Runs(call => call.Terminal.WriteRaw(MakeScript(call.RootCommand)));
    }

    private static string MakeScript(Verb root)
    {
        var cases = new List<string>();
        AddCommandCases(cases, root, path: "");
        AddPtsCases(cases);
        return $$"""
            _ptsldap() {
              local path words=
              for path in "${COMP_WORDS[*]:1:COMP_CWORD > 2 ? 2 : COMP_CWORD - 1}" "${COMP_WORDS[1]}"; do
                case $path in
            {{string.Join('\n', cases)}}
                esac
              done
              mapfile -t COMPREPLY < <(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}")
            }
            complete -o default -F _ptsldap ptsldap
            """;
    }

    /// <param name="path">The words that lead to the command, such as "sync plan".</param>
    private static void AddCommandCases(List<string> cases, Verb command, string path)
    {
        // pts has its own grammar, which the parser of the other commands does not know.
        if (path == "pts")
        {
            return;
        }

        var subcommandNames = command.Subcommands.Select(subcommand => subcommand.Name);
        var optionNames = command.Options.Select(option => option.Name);
        var words = subcommandNames.Concat(optionNames).Append("--help").Distinct();
        cases.Add(CaseFor(path, words));
        foreach (var subcommand in command.Subcommands)
        {
            AddCommandCases(cases, subcommand, $"{path} {subcommand.Name}".Trim());
        }
    }

    private static void AddPtsCases(List<string> cases)
    {
        cases.Add(CaseFor("pts", Suite.All.Select(subcommand => subcommand.Name)));
        foreach (var subcommand in Suite.All)
        {
            var switchNames = subcommand.Switches.Select(option => option.Name);
            var aliases = subcommand.Aliases.Where(alias => !alias.StartsWith('-'));
            foreach (var name in aliases.Prepend(subcommand.Name))
            {
                cases.Add(CaseFor($"pts {name}", switchNames));
            }
        }
    }

    /// <summary>One branch of the script's case statement, with the words that may follow the path.</summary>
    private static string CaseFor(string path, IEnumerable<string> words) =>
        $"      '{path}') words='{string.Join(' ', words)}'; break ;;";
}
