using PtsLdap.Commands;
using PtsLdap.Platform;
using PtsLdap.Pts;
using PtsLdap.Settings;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Tests;

/// <summary>What programs are written against. A change here is a break unless it only adds.</summary>
public sealed class PromiseTests
{
    private static readonly Terminal Silent = new(
        Stream.Null,
        Stream.Null,
        Stream.Null,
        new Dictionary<string, string>()
    );

    [Fact]
    public async Task The_OpenAPI_document()
    {
        await using var server = await TestServer.StartAsync();
        using var client = new HttpClient();
        Approved.Verify(
            "tests/approved/openapi.json",
            await client.GetStringAsync($"{server.Url}/api/v1/openapi.json")
        );
    }

    [Fact]
    public void The_commands_and_options()
    {
        var pts = Suite.All.Select(command =>
            $"ptsldap pts {string.Join('|', command.Aliases.Prepend(command.Name))} {string.Join(' ', command.Switches.Select(option => $"{option.Name}:{option.Arity}"))}"
        );
        Approved.Verify(
            "tests/approved/commands.txt",
            string.Join(
                '\n',
                Commands()
                    .Select(command =>
                        string.Join(
                            ' ',
                            [
                                command.Path,
                                .. command.Verb.Arguments.Select(argument => argument.Name),
                                .. command.Verb.Options.Select(option => option.Name),
                            ]
                        )
                    )
                    .Concat(pts)
            )
        );
    }

    [Fact]
    public void The_setting_keys_and_their_defaults() =>
        Approved.Verify(
            "tests/approved/settings.txt",
            string.Join('\n', Keys(new ServerSettings(), "").Select(key => $"{key.Name} = {key.Default}".TrimEnd()))
        );

    [Fact]
    public void The_audit_events() =>
        Approved.Verify("tests/approved/audit-events.txt", string.Join('\n', Enum.GetNames<JournalEvent>().Order()));

    [Fact]
    public void The_manual_names_every_setting_command_and_event()
    {
        Assert.All(Keys(new ServerSettings(), ""), key => Assert.Contains($"`{key.Name}`", Page("settings.md")));
        Assert.All(Commands().Where(command => command.Verb.Subcommands.Count == 0), command =>
            Assert.Contains(command.Path, Page("commands.md"))
        );
        Assert.All(Enum.GetNames<JournalEvent>(), name => Assert.Contains($"`{name}`", Page("operating.md")));

        static string Page(string name) => File.ReadAllText(Repository.In("docs", name));
    }

    [Fact]
    public void Every_command_and_option_has_help() => Assert.All(Commands(), command =>
        {
            Assert.All(
                command
                    .Verb.Options.Select(option => option.Description)
                    .Concat(command.Verb.Arguments.Select(argument => argument.Description)),
                text => Assert.False(string.IsNullOrEmpty(text))
            );
            Assert.Contains(
                command.Path == "ptsldap pts" ? "Commands are" : command.Verb.Description!.Split(' ')[0],
                TestServer.Run([], "", [.. command.Path.Split(' ').Skip(1), "--help"]).Ok()
            );
        });

    [Fact]
    public void The_example_settings_are_valid() =>
        Assert.All(Directory.GetFiles(Repository.In("config"), "*.json"), example =>
        {
            // Each file that an example names is put beside it, with something in it.
            using var folder = new TempFolder();
            var text = System.Text.RegularExpressions.Regex.Replace(
                File.ReadAllText(example),
                "(File\": \")[^\"]+",
                $"${{1}}{folder.Write("file", "Database=x")}"
            );
            Assert.NotNull(SettingsReader.Read(folder.Write("settings.json", text), Silent));
        });

    [Fact]
    public void Bash_completes_commands_and_options() =>
        Assert.Equal(
            "sync\nplan passed-over\n--ldif\ncreategroup createuser\n-owner\n--actor\n",
            Shell
                .RunWith(
                    TestServer.Run([], "", "completion").Ok()
                        + """
                        try() { COMP_WORDS=(ptsldap "$@") COMP_CWORD=$#; _ptsldap; echo "${COMPREPLY[*]}"; }
                        try sy; try sync p; try sync plan --l; try pts cre; try pts cg x -o; try audit --entry x --a
                        """,
                    null,
                    "bash"
                )
                .Ok()
        );

    private static IEnumerable<(string Path, System.CommandLine.Command Verb)> Commands(
        System.CommandLine.Command? verb = null,
        string path = "ptsldap"
    ) =>
        (verb ??= CommandLine.Build())
            .Subcommands.SelectMany(sub => Commands(sub, $"{path} {sub.Name}"))
            .Prepend((path, verb));

    private static IEnumerable<(string Name, object? Default)> Keys(object section, string prefix) =>
        SettingsAdapter
            .KeysOf(section.GetType())
            .SelectMany(key =>
                SettingsAdapter.IsSection(key.PropertyType)
                    ? Keys(Activator.CreateInstance(key.PropertyType)!, $"{prefix}{key.Name}.")
                    :
                    [
                        (
                            prefix + key.Name,
                            key.GetValue(section) is IEnumerable<string> list
                                ? string.Join(' ', list)
                                : Convert.ToString(
                                    key.GetValue(section),
                                    System.Globalization.CultureInfo.InvariantCulture
                                )
                        ),
                    ]
            );
}
