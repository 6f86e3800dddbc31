using System.CommandLine;
using PtsLdap.Web;

namespace PtsLdap.Commands;

/// <summary>The options that several commands share.</summary>
internal static class Options
{
    public static Option<string> Data { get; } =
        new("--data")
        {
            Description = "The server's data folder. [PTSLDAP_DATA; the installed service's; ~/.local/share/ptsldap]",
            HelpName = "DIR",
        };

    public static Option<string> Config { get; } =
        new("--config") { Description = "The settings, as JSON with comments. [PTSLDAP_CONFIG]", HelpName = "FILE" };

    public static Option<string> AfsConfig { get; } =
        new("--afs-config")
        {
            Description = "OpenAFS's server directory. With it, AFS clients are answered on UDP 7002.",
            HelpName = "DIR",
        };

    public static Option<string> Shadow { get; } =
        new("--shadow")
        {
            Description =
                "Mirror a running ptserver's prdb.DB0, and take no changes. AFS clients are left to ptserver.",
            HelpName = "PRDB",
        };

    public static Option<string> Url { get; } =
        new("--url") { Description = $"The server. [PTSLDAP_URL; {HttpSettings.DefaultUrl}]", HelpName = "URL" };

    public static Option<bool> Json { get; } = new("--json") { Description = "Print JSON." };

    public static Option<bool> Apply { get; } =
        new("--apply") { Description = "Make the changes. Without this, they are only shown." };

    /// <summary>Sets what a command does.</summary>
    public static Verb Runs(this Verb command, Action<CommandCall> run)
    {
        command.SetAction(parsed =>
        {
            using var call = new CommandCall(parsed, ((CommandLine.Invocation)parsed.InvocationConfiguration).Terminal);
            run(call);
            return call.ExitCode;
        });
        return command;
    }

    /// <summary>Like <see cref="Runs"/>, and adds the options that find the server.</summary>
    public static Verb CallsServer(this Verb command, Action<CommandCall> run)
    {
        command.Add(Url);
        command.Add(Data);
        return command.Runs(run);
    }
}
