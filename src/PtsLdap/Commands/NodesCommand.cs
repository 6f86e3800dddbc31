using System.CommandLine;
using PtsLdap.Storage.Nodes;
using PtsLdap.Web.Api;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap nodes</c>, which lists the servers that share the store.</summary>
internal static class NodesCommand
{
    public static Verb Build()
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
        return command.CallsServer(call =>
        {
            if (call.ValueOf(forget) is { } node)
            {
                call.Api.Send(HttpMethod.Delete, $"nodes/{Uri.EscapeDataString(node)}");
            }

            call.Show(call.Api.Get<Page<NodeInfo>>("nodes").Items.ToList(), Print);
        });
    }

    private static void Print(Terminal terminal, List<NodeInfo> nodes) =>
        terminal.WriteTable(["NODE", "STATE", "SEEN", "VERSION", "AUDITED"], nodes.Select(RowOf));

    private static string[] RowOf(NodeInfo node) =>
        [node.Name, StateOf(node), TimeText.Show(node.Seen), $"{node.Version}", $"{node.Audited}"];

    private static string StateOf(NodeInfo node)
    {
        if (!node.IsAlive)
        {
            return "silent";
        }

        return node.IsLeader ? "leading" : "up";
    }
}
