using System.Collections.Concurrent;
using System.Diagnostics;

namespace PtsLdap.Testing;

/// <summary>A server that a test has started, and ends.</summary>
public sealed class Daemon : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = new();

    public Daemon(IEnumerable<string> command, IReadOnlyDictionary<string, string>? environment = null)
    {
        _process = Shell.Start(command, environment);
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Log => string.Join('\n', _lines);

    public void Signal(string signal) => Shell.Signal(Id, signal);

    /// <summary>Sends SIGTERM or another signal, and returns the exit code.</summary>
    public int Stop(string signal = "TERM")
    {
        Signal(signal);
        Assert.True(_process.WaitForExit(TimeSpan.FromSeconds(60)), Log);
        return _process.ExitCode;
    }

    /// <summary>Sends SIGKILL.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit(TimeSpan.FromSeconds(60));
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
