namespace PtsLdap;

/// <summary><c>ptsldap ready</c>, for health checks in container images that have no curl.</summary>
internal static class ReadyCommand
{
    public static Verb Build(Terminal terminal)
    {
        var command = new Verb("ready", "Exit with 0 if the server answers and can use its store.");
        command.SetApiAction(terminal, Authority.Anonymous, (_, api) =>
        {
            var readiness = api.GetReadiness();
            terminal.WriteLine(readiness.Message);
            return readiness.IsReady ? 0 : 1;
        });
        return command;
    }
}
