using System.CommandLine;
using Microsoft.Extensions.Hosting.Systemd;
using PtsLdap.Hosting;
using PtsLdap.Logging;
using PtsLdap.Settings;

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
        var data = call.Data;
        using var log = new ServerLog(settings.Log, settings.Serilog, LogFile.Find(call.Words), call.Terminal);
        AppDomain.CurrentDomain.UnhandledException += (_, crash) =>
        {
            log.ReportFailure((Exception)crash.ExceptionObject);
            log.Dispose();
        };
        try
        {
            await ServeUntilStoppedAsync(settings, data, log, signals.Token);
        }
        catch (Exception fault)
        {
            log.ReportFailure(fault);
            call.ExitCode = 1;
        }
    }

    private static async Task ServeUntilStoppedAsync(
        ServerSettings settings,
        DataFolder data,
        ServerLog log,
        CancellationToken signal
    )
    {
        await using var server = Server.Build(settings, data, TimeProvider.System, log, log.Sinks);
        using var stopOnSignal = signal.Register(server.RequestStop);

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
