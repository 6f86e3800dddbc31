namespace PtsLdap;

internal static class ServeCommand
{
    public static Verb Build(Terminal terminal)
    {
        var command = new Verb("serve", "Run the server until Ctrl-C or SIGTERM. With no options: SQLite, HTTP on loopback, no Rx, no directory.")
        {
            Options.Data, Options.Config, Options.AfsConfig,
        };
        command.SetAction(async (parsed, stopping) =>
        {
            var settings = parsed.ReadSettings(terminal);
            using var logs = ServerLog.Open(settings.Log);
            await using var server = await Server.StartAsync(settings, parsed.DataFolderOf(terminal), TimeProvider.System, logs);
            // Gives back to the system what loading the cell left behind.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
            await server.WaitAsync(stopping);
        });
        return command;
    }
}
