namespace PtsLdap.Testing;

/// <summary>The real executable, serving in a process of its own.</summary>
public sealed class Node : IDisposable
{
    private Daemon? _daemon;

    /// <param name="settings">As <c>Section__Key=value</c>.</param>
    public Node(params IEnumerable<string> settings)
    {
        Environment = settings
            .Select(setting => setting.Split('=', 2))
            .ToDictionary(pair => $"PTSLDAP_{pair[0]}", pair => pair[1]);
        Environment.TryAdd("PTSLDAP_Http__Urls", $"http://127.0.0.1:{Shell.FreePort()}");
        (Environment["PTSLDAP_DATA"], Environment["HOME"], Environment["PTSLDAP_URL"]) = (
            Folder["data"],
            Folder.Path,
            Environment["PTSLDAP_Http__Urls"]
        );
    }

    public TempFolder Folder { get; } = new();

    public Dictionary<string, string> Environment { get; }

    public string Url => Environment["PTSLDAP_URL"];

    public Daemon Daemon => _daemon ?? throw new InvalidOperationException("It is not running.");

    public string OperatorToken => File.ReadAllText(Folder["data/operator.token"]).Trim();

    /// <summary>The lines of the audit log, without their hashes.</summary>
    public IEnumerable<string> AuditLines =>
        Directory
            .GetFiles(Folder["data/audit"], "*.jsonl")
            .Order(StringComparer.Ordinal)
            .SelectMany(File.ReadLines)
            .Select(Cells.WithoutHash);

    public async Task<Node> StartAsync()
    {
        _daemon?.Dispose();
        var daemon = _daemon = new Daemon([Repository.Ptsldap, "serve"], Environment);
        await Wait.Until(() =>
            Assert.True(daemon.HasExited || daemon.Log.Contains(" serves ", StringComparison.Ordinal), daemon.Log)
        );
        Assert.False(daemon.HasExited, daemon.Log);
        return this;
    }

    public Ran Run(params string[] words) => Shell.RunWith("", Environment, [Repository.Ptsldap, .. words]);

    public void Dispose()
    {
        _daemon?.Dispose();
        Folder.Dispose();
    }
}
