using Microsoft.Extensions.Hosting.Systemd;

namespace PtsLdap;

internal static class ServeCommand
{
    public static Verb Build(Terminal terminal)
    {
        var command = new Verb(
            "serve",
            "Run the server until Ctrl-C or SIGTERM. With no options: SQLite, HTTP on loopback, no Rx, no directory."
        )
        {
            Options.Data,
            Options.Config,
            Options.AfsConfig,
        };
        command.SetAction(
            async (parsed, stopping) =>
            {
                var settings = parsed.ReadSettings(terminal);
                using var logs = ServerLog.Open(settings.Log);
                await using var server = await Server.StartAsync(
                    settings,
                    parsed.DataFolderOf(terminal),
                    TimeProvider.System,
                    logs
                );
                // Gives back to the system what loading the cell left behind.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);

                // Not AddSystemd: that looks for systemd in /proc, where a hardened unit sees no other process, and then stays silent.
                var systemd = new SystemdNotifier();
                systemd.Notify(ServiceState.Ready);
                await server.WaitAsync(stopping);
                systemd.Notify(ServiceState.Stopping);
            }
        );
        return command;
    }
}
