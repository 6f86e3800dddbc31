using System.CommandLine;
using Microsoft.Extensions.Hosting.Systemd;
using PtsLdap.Hosting;

namespace PtsLdap.Commands;

/// <summary>The command 'ptsldap serve'.</summary>
internal static class ServeCommand
{
    private static readonly TimeSpan MemoryReleaseDelay = TimeSpan.FromSeconds(1);

    public static Verb Build()
    {
        var command = new Verb(
            "serve",
            "Run the server until Ctrl-C or SIGTERM. With no options: SQLite, HTTP on loopback, no Rx, no directory."
        )
        {
            Options.Data,
            Options.Config,
            Options.AfsConfig,
            Options.Shadow,
            new Option<string>(LogFile.OptionName)
            {
                Description = "Add the log to this file, in place of standard error. Under bosserver it is PtLog.",
                HelpName = "FILE",
            },
        };
        return command.Runs(call => ServeAsync(call).GetAwaiter().GetResult());
    }

    private static async Task ServeAsync(CommandCall call)
    {
        using var signals = new StopSignals();
        var settings = call.ReadSettings();
        using var logs = ServerLog.Open(settings.Log);
        await using var server = Server.Build(settings, call.Data, TimeProvider.System, logs);
        using var stopOnSignal = signals.Token.Register(server.RequestStop);

        // AddSystemd is no use here. It looks for systemd in /proc, where a hardened unit sees no other process.
        var systemd = new SystemdNotifier();
        var outcome = await server.StartAsync();
        if (outcome == StartOutcome.Serving)
        {
            systemd.Notify(ServiceState.Ready);
            _ = ReleaseMemoryOfLoadAsync();
            await server.WaitForStopRequestAsync();
        }

        systemd.Notify(ServiceState.Stopping);
    }

    /// <summary>
    /// Gives back to the system the memory that only the loading of the cell needed. The collection pauses every
    /// thread, so it waits until the callers who were waiting for the start have been answered.
    /// </summary>
    private static async Task ReleaseMemoryOfLoadAsync()
    {
        await Task.Delay(MemoryReleaseDelay, TimeProvider.System);
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
    }
}
