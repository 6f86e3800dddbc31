using System.CommandLine;
using PtsLdap.Afs.Configuration;
using PtsLdap.Client;
using PtsLdap.Settings;

namespace PtsLdap.Commands;

/// <summary>One call of a command: its arguments, its terminal, and the server or the store that they lead to.</summary>
internal sealed class CommandCall(ParseResult parsed, Terminal terminal) : IDisposable
{
    // This is not 1, because 1 says that the command itself has failed.
    public const int NeedsAttention = 2;

    private ApiClient? _api;

    public Terminal Terminal => terminal;

    public Verb RootCommand => parsed.RootCommandResult.Command;

    public string[] Words => [.. parsed.Tokens.Select(token => token.Value)];

    public int ExitCode { get; set; }

    public bool WantsJson => ValueOf(Options.Json);

    public DataFolder Data => DataFolder.Find(ValueOf(Options.Data), terminal);

    public ServerConnector Connector => new(terminal, ValueOf(Options.Url), ValueOf(Options.Data));

    /// <summary>The server, as the user who has signed in, or else as the operator.</summary>
    public ApiClient Api => _api ??= Connector.Connect(Authority.UserOrOperator);

    public T? ValueOf<T>(Option<T> option) => parsed.GetValue(option);

    public T? ValueOf<T>(Argument<T> argument) => parsed.GetValue(argument);

    public T Required<T>(Argument<T> argument) => parsed.GetRequiredValue(argument);

    /// <summary>Prints a result as JSON if that was asked for, and otherwise as text.</summary>
    public void Show<T>(T result, Action<Terminal, T> printText)
    {
        if (WantsJson)
        {
            terminal.WriteJson(result);
        }
        else
        {
            printText(terminal, result);
        }
    }

    public ServerSettings ReadSettings()
    {
        var file = ValueOf(Options.Config) ?? terminal.Variable("PTSLDAP_CONFIG");
        if (file is null && ValueOf(Options.Data) is null && InstalledService.IsMeant(terminal))
        {
            file = InstalledService.FindSettingsFile();
        }

        var settings = SettingsReader.Read(file, terminal);
        var afs = settings.Afs;
        afs.ConfigDirectory = ValueOf(Options.AfsConfig) ?? afs.ConfigDirectory;
        if (afs.ConfigDirectory is null && afs.FindConfigDirectory)
        {
            afs.ConfigDirectory = OpenAfsPaths.FindServerDirectory()
                ?? throw new SettingsException(
                    "Neither /etc/openafs/server nor /usr/afs/etc exists. Set Afs.ConfigDirectory.",
                    settings.Log.Format
                );
        }

        var shadowFile = ValueOf(Options.Shadow);
        if (shadowFile is not null && string.IsNullOrWhiteSpace(shadowFile))
        {
            throw new SettingsException(
                "--shadow is empty. Give it the path of ptserver's file, such as /var/lib/openafs/db/prdb.DB0.",
                settings.Log.Format
            );
        }

        afs.ShadowFile = shadowFile ?? afs.ShadowFile;
        if (afs.ShadowFile is not null)
        {
            settings.LeaveOutFollowing();
        }

        return settings;
    }

    /// <exception cref="StoreException">There is no store, or its schema is not that of this version.</exception>
    public Database ExistingDatabase(ServerSettings settings)
    {
        var database = new Database(settings.Store, Data.Path, TimeProvider.System);
        database.RequireExisting();
        return database;
    }

    public void Dispose() => _api?.Dispose();
}
