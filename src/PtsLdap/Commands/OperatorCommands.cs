using System.CommandLine;

namespace PtsLdap;

internal static class OperatorCommands
{
    public static Verb Restore(Terminal terminal)
    {
        var group = new Argument<string>("GROUP") { Description = "Its last name, or its id." };
        var name = new Option<string>("--as")
        {
            Description = "Another name for it, if its own has been taken.",
            HelpName = "NAME",
        };
        var command = new Verb(
            "restore",
            "Bring a deleted group back with its id, owner, flags and surviving members, so that its ACLs work again. For administrators."
        )
        {
            group,
            name,
            Options.Json,
        };
        return command.Calling(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            var asked = ApiClient.Body(
                new Restoration(parsed.GetRequiredValue(group), parsed.GetValue(name)),
                ApiJson.Default.Restoration
            );
            var id = new EntryId(api.Send(HttpMethod.Post, "restorations", asked, ApiJson.Default.Party).Id ?? 0);
            var entry = api.Get($"entries/{id}", ApiJson.Default.EntryInfo);
            if (parsed.GetValue(Options.Json))
            {
                terminal.WriteJson(entry, ApiJson.Default.EntryInfo);
            }
            else
            {
                terminal.WriteLine(
                    $"{entry.Name} is back with the id {id} and {entry.Membership} members, {(entry.Owner.Name is { } owner ? $"owned by {owner}" : "as an orphan")}."
                );
            }

            return 0;
        });
    }

    public static Verb Nodes(Terminal terminal)
    {
        var forget = new Option<string>("--forget")
        {
            Description = "Stop keeping the journal for a node that is gone for good.",
            HelpName = "NODE",
        };
        return new Verb("nodes", "List the servers that share the store. For administrators.")
        {
            forget,
            Options.Json,
        }.Calling(terminal, Authority.UserOrOperator, (parsed, api) =>
        {
            if (parsed.GetValue(forget) is { } gone)
            {
                api.Send(HttpMethod.Delete, $"nodes/{Uri.EscapeDataString(gone)}");
            }

            var nodes = api.Get("nodes", ApiJson.Default.PageNodeInfo).Items.ToList();
            if (parsed.GetValue(Options.Json))
            {
                terminal.WriteJson(nodes, OutputJson.Default.ListNodeInfo);
            }
            else
            {
                terminal.WriteTable(
                    ["NODE", "STATE", "SEEN", "VERSION", "AUDITED"],
                    nodes.Select(node =>
                        new[]
                        {
                            node.Name,
                            StateOf(node),
                            Periods.Show(node.Seen),
                            $"{node.Version}",
                            $"{node.Audited}",
                        }
                    )
                );
            }

            return 0;
        });

        static string StateOf(NodeInfo node) =>
            !node.IsAlive ? "silent"
            : node.IsLeader ? "leading"
            : "up";
    }

    /// <summary>For health checks in images that have no curl.</summary>
    public static Verb Ready(Terminal terminal) =>
        new Verb("ready", "Exit with 0 if the server answers and can use its store.").Calling(
            terminal,
            Authority.Anonymous,
            (_, api) =>
            {
                var (ready, said) = api.GetReadiness();
                terminal.WriteLine(said);
                return ready ? 0 : 1;
            }
        );

    public static Verb Completion(Terminal terminal)
    {
        var command = new Verb(
            "completion",
            "Print a script that makes bash complete ptsldap's commands: source <(ptsldap completion)"
        );
        command.SetAction(parsed =>
        {
            var pts = Suite.All.SelectMany(sub =>
                sub.Aliases.Where(alias => alias[0] != '-')
                    .Prepend(sub.Name)
                    .Select(name => ($"pts {name}", sub.Switches.Select(option => option.Name)))
            );
            var cases = Words(parsed.RootCommandResult.Command, "")
                .Where(known => known.Path != "pts")
                .Append(("pts", Suite.All.Select(sub => sub.Name)))
                .Concat(pts);
            terminal.WriteRaw(
                $$"""
                _ptsldap() {
                  local path words=
                  for path in "${COMP_WORDS[*]:1:COMP_CWORD > 2 ? 2 : COMP_CWORD - 1}" "${COMP_WORDS[1]}"; do
                    case $path in
                {{string.Join(
                    '\n',
                    cases.Select(known => $"      '{known.Item1}') words='{string.Join(' ', known.Item2)}'; break ;;")
                )}}
                    esac
                  done
                  mapfile -t COMPREPLY < <(compgen -W "$words" -- "${COMP_WORDS[COMP_CWORD]}")
                }
                complete -o default -F _ptsldap ptsldap
                """
            );
        });
        return command;
    }

    private static IEnumerable<(string Path, IEnumerable<string> Words)> Words(Verb command, string path) =>
        [
            (
                path,
                command
                    .Subcommands.Select(sub => sub.Name)
                    .Concat(command.Options.Select(option => option.Name))
                    .Append("--help")
                    .Distinct()
            ),
            .. command.Subcommands.SelectMany(sub => Words(sub, $"{path} {sub.Name}".Trim())),
        ];
}
