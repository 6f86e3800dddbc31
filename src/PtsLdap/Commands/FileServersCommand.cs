using PtsLdap.Features.Flushing;

namespace PtsLdap.Commands;

/// <summary>
/// <c>ptsldap fileservers</c>, which shows how far each file server has been flushed.
/// </summary>
internal static class FileServersCommand
{
    public static Verb Build()
    {
        var command = new Verb(
            "fileservers",
            "List the file servers, and how far each has been told of the changes. "
                + "Exits with 2 if one may be missed. For administrators."
        )
        {
            Options.Json,
        };
        return command.CallsServer(call =>
        {
            var status = call.Api.Get<FlushStatus>("fileservers");
            call.Show(status, Print);
            call.ExitCode = status.IsWell ? 0 : CommandCall.NeedsAttention;
        });
    }

    private static void Print(Terminal terminal, FlushStatus status)
    {
        if (status.Servers.Count > 0)
        {
            terminal.WriteTable(
                ["SERVER", "STATE", "FLUSHED", "BEHIND", "WAITING", "LAG"],
                status.Servers.Select(RowOf)
            );
        }

        foreach (var server in status.Servers)
        {
            if (server.LastErrorTime is { } time)
            {
                terminal.WriteLine(
                    $"The last error of {server.Addresses[0]}, at {TimeText.Show(time)}: {server.LastError}."
                );
            }
        }

        terminal.WriteLines(status.Problems.Concat(status.Notes));
    }

    private static string[] RowOf(FileServerStatus server) =>
        [
            string.Join(' ', server.Addresses),
            server.State,
            $"{server.FlushedThrough}",
            $"{server.RowsBehind}",
            $"{server.Waiting}",
            string.Create(CultureInfo.InvariantCulture, $"{server.LagSeconds:0.0}s"),
        ];
}
