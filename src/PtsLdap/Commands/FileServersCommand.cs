using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Platform;
using PtsLdap.Storage.Flushing;

namespace PtsLdap.Commands;

/// <summary>
/// <c>ptsldap fileservers</c>, which shows how far each file server has been flushed, and the doctor's check of them.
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

    /// <summary>A server runs without flushing, so a missing VLDB is only a warning.</summary>
    public static Finding Check(FlushSettings settings, ServerDirectory directory)
    {
        const string Name = "file servers";
        const string Consequence = "a removed member keeps their rights until their token ends";
        if (!settings.Enabled)
        {
            return new Finding(Name, Passed: true, $"Afs.Flush.Enabled is off, so {Consequence}.") { IsWarning = true };
        }

        var checkup = FileServerCheckup.RunAsync(settings, directory, TimeProvider.System).GetAwaiter().GetResult();
        var parts = new List<string>(checkup.Failures);
        if (checkup.Failures.Count > 0)
        {
            parts.Add("Open UDP 7000, or put a retired server into Afs.Flush.ExcludeAddresses.");
        }

        if (checkup.ListingProblem is { } problem)
        {
            parts.Add($"{problem} On a file server that is not found, {Consequence}.");
        }

        if (checkup.Answering.Count > 0)
        {
            parts.Add($"These take flushes: {string.Join(", ", checkup.Answering)}");
        }

        var passed = checkup.Failures.Count == 0;
        return new Finding(Name, passed, string.Join(' ', parts))
        {
            IsWarning = passed && checkup.ListingProblem is not null,
        };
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
