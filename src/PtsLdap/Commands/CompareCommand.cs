using System.CommandLine;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using PtsLdap.Afs;
using PtsLdap.Afs.Comparing;
using PtsLdap.Afs.Configuration;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap compare</c>, which checks the store against a running ptserver.</summary>
internal static class CompareCommand
{
    // Unless it is set, Afs.Listen has the port on which every protection server answers.
    private static readonly int PtServerPort = IPEndPoint.Parse(new AfsSettings().Listen).Port;

    public static Verb Build()
    {
        var server = new Option<string>("--server")
        {
            Description = "The database server to ask. Without this, the first in CellServDB that runs ptserver.",
            HelpName = "HOST",
        };
        var command = new Verb(
            "compare",
            "Ask a running ptserver about every entry, and exit with 0 only if the store gives the same answers. "
                + "No PtsLdap server needs to run."
        )
        {
            server,
            Options.Data,
            Options.Config,
            Options.AfsConfig,
            Options.Json,
        };
        return command.Runs(call => Run(call, call.ValueOf(server)));
    }

    private static void Run(CommandCall call, string? host)
    {
        var terminal = call.Terminal;
        var time = TimeProvider.System;
        var settings = call.ReadSettings();
        var folder = settings.Afs.ConfigDirectory
            ?? OpenAfsPaths.FindServerDirectory()
            ?? throw new UserException("Give --afs-config with OpenAFS's server directory.");
        var directory = new ServerDirectory(folder, settings.Afs.KeytabFile, time, NullLogger.Instance);
        var database = call.ExistingDatabase(settings);

        var server = FindPtServerAsync(host, directory).GetAwaiter().GetResult();
        var policy = settings.ToPolicy();
        var namesAnotherHost = host is not null && !IsThisHost(server.Address);
        var bosConfig = namesAnotherHost ? null : ReadBosConfig();
        if (bosConfig is null)
        {
            var cause = namesAnotherHost
                ? $"{server.Address} is another host, so its BosConfig cannot be read."
                : $"This host has no BosConfig that the user {Environment.UserName} may read.";
            terminal.WriteError(
                $"ptsldap: {cause} Check ptserver's -restricted, -allow-dotted-principals and -rxmaxmtu yourself."
            );
        }

        var options = PtServerOptions.FindUnmatched(bosConfig ?? "", policy, settings.Afs);
        var report = terminal.WithProgress("Comparing", reportProgress =>
            new Comparison(directory, database.LoadCellAsOfNow, policy, time, reportProgress)
                .RunAsync(server, options)
                .GetAwaiter()
                .GetResult()
        );
        call.Show(report, Print);
        call.ExitCode = report.IsSame ? 0 : 1;
    }

    /// <summary>Gives null if this host has no BosConfig, or this user may not read it.</summary>
    private static string? ReadBosConfig() =>
        OpenAfsPaths.FindBosConfig() is { } file ? PrivateFile.TryRead(file) : null;

    private static bool IsThisHost(IPAddress address)
    {
        if (IPAddress.IsLoopback(address))
        {
            return true;
        }

        return NetworkInterface
            .GetAllNetworkInterfaces()
            .SelectMany(adapter => adapter.GetIPProperties().UnicastAddresses)
            .Any(own => own.Address.Equals(address));
    }

    /// <summary>A PtsLdap is never chosen, since comparing the store with itself would prove nothing.</summary>
    private static async Task<IPEndPoint> FindPtServerAsync(string? host, ServerDirectory directory)
    {
        if (host is null)
        {
            return await PtServerFinder.FindAsync(directory, TimeProvider.System) is [var first, ..]
                ? first
                : throw new UserException($"OpenAFS's ptserver answers on no host of {directory.Folder}/CellServDB.");
        }

        var server = new IPEndPoint(await ResolveAsync(host), PtServerPort);
        return await PtServerFinder.AnswersAtAsync(server, TimeProvider.System)
            ? server
            : throw new UserException($"OpenAFS's ptserver does not answer at {server}.");
    }

    private static async Task<IPAddress> ResolveAsync(string host)
    {
        try
        {
            return await Dns.GetHostAddressesAsync(host, AddressFamily.InterNetwork) is [var address, ..]
                ? address
                : throw new UserException($"--server: {host} has no IPv4 address.");
        }
        catch (Exception fault) when (fault is SocketException or ArgumentException)
        {
            throw new UserException($"--server: {host} cannot be looked up: {fault.Message}");
        }
    }

    private static void Print(Terminal terminal, ComparisonReport report)
    {
        terminal.WriteLines(report.Differences.Concat(report.Options));

        terminal.WriteLine(
            $"Asked the ptserver at {report.Server}, with the label {report.Label}, {report.Questions} questions about "
                + $"{report.Entries} entries, as {string.Join(", ", report.Callers)}."
        );
        terminal.WriteLine(
            $"Answers that differ: {report.Differences.Count}. Options that differ: {report.Options.Count}."
        );
        if (!report.WasSteady)
        {
            terminal.WriteLine(
                "ptserver's database kept changing, so some differences may be only recent changes. "
                    + "Compare again at a quieter time."
            );
        }
    }
}
