using System.CommandLine;
using PtsLdap.Afs.Configuration;
using PtsLdap.Client;
using PtsLdap.Platform;
using PtsLdap.Settings;
using PtsLdap.Web;

namespace PtsLdap.Commands;

/// <summary>The options that several commands share, and the reading of their values.</summary>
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

    public static ServerSettings ReadSettings(this ParseResult parsed, Terminal terminal)
    {
        var file = parsed.GetValue(Config) ?? terminal.Variable("PTSLDAP_CONFIG");
        if (file is null && parsed.GetValue(Data) is null && InstalledService.IsMeant(terminal))
        {
            file = InstalledService.FindSettingsFile();
        }

        var settings = SettingsReader.Read(file, terminal);
        var afs = settings.Afs;
        afs.ConfigDirectory = parsed.GetValue(AfsConfig) ?? afs.ConfigDirectory;
        if (afs.ConfigDirectory is null && afs.FindConfigDirectory)
        {
            afs.ConfigDirectory = OpenAfsPaths.FindServerDirectory()
                ?? throw new UserException(
                    "Neither /etc/openafs/server nor /usr/afs/etc exists. Set Afs.ConfigDirectory."
                );
        }

        var shadowFile = parsed.GetValue(Shadow);
        if (shadowFile is not null && string.IsNullOrWhiteSpace(shadowFile))
        {
            throw new UserException(
                "--shadow is empty. Give it the path of ptserver's file, such as /var/lib/openafs/db/prdb.DB0."
            );
        }

        afs.ShadowFile = shadowFile ?? afs.ShadowFile;
        if (afs.ShadowFile is not null)
        {
            settings.LeaveOutFollowing();
        }

        return settings;
    }

    public static DataFolder DataFolderOf(this ParseResult parsed, Terminal terminal) =>
        DataFolder.Find(parsed.GetValue(Data), terminal);

    public static ServerConnector ConnectorOf(this ParseResult parsed, Terminal terminal) =>
        new(terminal, parsed.GetValue(Url), parsed.GetValue(Data));

    public static bool WantsJson(this ParseResult parsed) => parsed.GetValue(Json);

    /// <summary>Sets the action of a command that calls the server, and adds the options that find it.</summary>
    /// <param name="run">Returns the exit code.</param>
    public static void SetApiAction(
        this Verb command,
        Terminal terminal,
        Authority authority,
        Func<ParseResult, ApiClient, int> run
    )
    {
        command.Add(Url);
        command.Add(Data);
        command.SetAction(parsed =>
        {
            using var api = parsed.ConnectorOf(terminal).Connect(authority);
            return run(parsed, api);
        });
    }
}
