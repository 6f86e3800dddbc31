using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Commands;
using PtsLdap.Hosting;
using PtsLdap.Platform;
using PtsLdap.Pts;
using PtsLdap.Settings;
using PtsLdap.Storage;

namespace PtsLdap.Tests;

/// <summary>A whole server on a free port, and the command line against it, in this process.</summary>
internal sealed class TestServer : IAsyncDisposable
{
    private readonly Dictionary<string, string> _tokens = [];
    private Server _server = null!;

    public TempFolder Folder { get; } = new();

    public LogBook Log { get; } = new();

    public CellStore Store => _server.Services.GetRequiredService<CellStore>();

    public string Url => _server.Url;

    public IEnumerable<Microsoft.AspNetCore.Http.Endpoint> Routes =>
        _server.Services.GetRequiredService<EndpointDataSource>().Endpoints;

    public static async Task<TestServer> StartAsync(Action<ServerSettings>? adjust = null, TimeProvider? time = null)
    {
        var test = new TestServer();
        var settings = new ServerSettings { Http = { Urls = ["http://127.0.0.1:0"] }, Cell = { Name = "example.com" } };
        adjust?.Invoke(settings);
        Assert.Empty(settings.Problems());
        test._server = Server.Build(
            settings,
            new DataFolder(test.Folder["data"]),
            time ?? TimeProvider.System,
            test.Log
        );
        Assert.Equal(StartOutcome.Serving, await test._server.StartAsync());
        return test;
    }

    public static Ran Run(Dictionary<string, string> environment, string input, params string[] words)
    {
        using MemoryStream output = new(),
            error = new();
        var terminal = new Terminal(new MemoryStream(EntryName.Encode(input)), output, error, environment);
        var exit = words is ["pts", .. var rest]
            ? PtsCommand.Run(rest, terminal)
            : CommandLine.RunAsync(words, terminal).GetAwaiter().GetResult();
        return new Ran(exit, EntryName.Decode(output.ToArray()), EntryName.Decode(error.ToArray()));
    }

    public string TokenOf(string user) =>
        _tokens.TryGetValue(user, out var token)
            ? token
            : _tokens[user] = Run($"token create {user}").Ok().TrimEnd('\n');

    /// <summary>Runs a command line whose words stand apart by spaces, with a user's token or with none.</summary>
    public Ran Run(string line, string? user = null, string input = "") => Run(line.Split(' '), user, input);

    public Ran Run(string[] words, string? user = null, string input = "") =>
        Run(
            new()
            {
                ["HOME"] = Folder.Path,
                ["PTSLDAP_DATA"] = Folder["data"],
                ["PTSLDAP_TOKEN"] = user is null ? "" : TokenOf(user),
            },
            input,
            words
        );

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        Folder.Dispose();
    }
}
