using PtsLdap.Client;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap ready</c>, for health checks in container images that have no curl.</summary>
internal static class ReadyCommand
{
    public static Verb Build() =>
        new Verb("ready", "Exit with 0 if the server answers and can use its store.").CallsServer(Run);

    private static void Run(CommandCall call)
    {
        // Otherwise the usual port would be asked, where another server may answer.
        var namesUrl = call.ValueOf(Options.Url) is not null || call.Terminal.Variable("PTSLDAP_URL") is not null;
        if (!namesUrl && call.ValueOf(Options.Data) is not null && call.Data.ReadUrl() is null)
        {
            throw new UserException($"No server has started on {call.Data.Path} yet, or that folder may not be read.");
        }

        using var api = call.Connector.Connect(Authority.Anonymous);
        var readiness = api.GetReadiness();
        call.Terminal.WriteLine(readiness.Message);
        call.ExitCode = readiness.IsReady ? 0 : 1;
    }
}
