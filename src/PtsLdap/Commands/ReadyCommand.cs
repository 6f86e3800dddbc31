using PtsLdap.Client;
using PtsLdap.Platform;

namespace PtsLdap.Commands;

/// <summary><c>ptsldap ready</c>, for health checks in container images that have no curl.</summary>
internal static class ReadyCommand
{
    public static Verb Build(Terminal terminal)
    {
        var command = new Verb("ready", "Exit with 0 if the server answers and can use its store.");
        command.SetApiAction(terminal, Authority.Anonymous, (parsed, api) =>
        {
            // Otherwise the usual port would be asked, where another server may answer.
            var data = parsed.DataFolderOf(terminal);
            var isNamedByFolder =
                parsed.GetValue(Options.Data) is not null
                && parsed.GetValue(Options.Url) is null
                && terminal.Variable("PTSLDAP_URL") is null;
            if (isNamedByFolder && data.ReadUrl() is null)
            {
                throw new UserException($"No server has started on {data.Path} yet, or that folder may not be read.");
            }

            var readiness = api.GetReadiness();
            terminal.WriteLine(readiness.Message);
            return readiness.IsReady ? 0 : 1;
        });
        return command;
    }
}
