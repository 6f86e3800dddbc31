using System.CommandLine;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Storage.Nodes;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap nodes</c>, which lists the servers that share the store.</summary>
internal static class NodesCommand
{
    public static Verb Build(Terminal terminal)
    {
        var forget = new Option<string>("--forget")
        {
            Description = "Stop keeping the journal for a node that is gone for good.",
            HelpName = "NODE",
        };
        var command = new Verb("nodes", "List the servers that share the store. For administrators.")
        {
            forget,
            Options.Json,
        };
        command.SetApiAction(terminal, Authority.UserOrOperator, (parsed, api) =>
            Run(terminal, api, parsed.GetValue(forget), parsed.WantsJson())
        );
        return command;
    }

    private static int Run(Terminal terminal, ApiClient api, string? nodeToForget, bool wantsJson)
    {
        if (nodeToForget is not null)
        {
            api.Send(HttpMethod.Delete, $"nodes/{Uri.EscapeDataString(nodeToForget)}");
        }

        var nodes = api.Get<Page<NodeInfo>>("nodes").Items.ToList();
        if (wantsJson)
        {
            terminal.WriteJson(nodes);
        }
        else
        {
            terminal.WriteTable(["NODE", "STATE", "SEEN", "VERSION", "AUDITED"], nodes.Select(RowOf));
        }

        return 0;
    }

    private static string[] RowOf(NodeInfo node) =>
        [node.Name, StateOf(node), Periods.Show(node.Seen), $"{node.Version}", $"{node.Audited}"];

    private static string StateOf(NodeInfo node)
    {
        if (!node.IsAlive)
        {
            return "silent";
        }

        return node.IsLeader ? "leading" : "up";
    }
}
