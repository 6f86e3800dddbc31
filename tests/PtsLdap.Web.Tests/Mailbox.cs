using PtsLdap.Monitoring.Mail;

namespace PtsLdap.Web.Tests;

/// <summary>A real SMTP server, and the mail that it has taken.</summary>
internal sealed class Mailbox : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Shell.FreePort();
    private Daemon? _server;

    public MailSettings Settings =>
        new()
        {
            Url = $"smtp://127.0.0.1:{_port}",
            From = "afs@example.com",
            Operators = ["nobody@example.com", "ops@example.com"],
        };

    public List<string> All =>
        [.. Directory.GetFiles(_folder.Path, "*.mail").Order(StringComparer.Ordinal).Select(File.ReadAllText)];

    public async Task<Mailbox> StartAsync()
    {
        Lab.Require();
        var server = _server = new Daemon([
            Repository.In("tests", "lab", "bin", "smtp-server"),
            $"{_port}",
            _folder.Path,
        ]);
        await Wait.Until(() => Assert.Contains("ready", server.Log));
        return this;
    }

    public void Dispose()
    {
        _server?.Dispose();
        _folder.Dispose();
    }
}
