using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PtsLdap.Simulation.Tests.World;

/// <summary>
/// Every thread in the lab's namespace: those of this process, of PostgreSQL and of slapd. On loopback, whoever sends
/// also wakes the receiver. So when they all sleep, nothing more happens until the clock moves.
/// </summary>
internal sealed class Threads : IDisposable
{
    private const int RememberedThreads = 8;

    private readonly Dictionary<string, SafeFileHandle> _statFiles = [];
    private readonly SafeFileHandle _lastIdFile = File.OpenHandle("/proc/sys/kernel/ns_last_pid");
    private readonly byte[] _buffer = new byte[64];
    private readonly string _ownThread = $"/proc/{new DirectoryInfo("/proc/thread-self").LinkTarget}";
    private string _lastId = "";
    private string[] _lastAwake = [];

    /// <summary>Only the thread that has created this object may call it.</summary>
    public void WaitUntilAllSleep()
    {
        // One look can miss a thread that was woken behind it.
        while ((FindAwake() ?? FindAwake()) is { } thread)
        {
            while (IsAwake(thread))
            {
                Thread.Sleep(millisecondsTimeout: 1);
            }
        }
    }

    public void Dispose()
    {
        _lastIdFile.Dispose();
        _statFiles.Values.ToList().ForEach(file => file.Dispose());
    }

    private string? FindAwake()
    {
        var lastId = Encoding.ASCII.GetString(Read(_lastIdFile));
        if (lastId != _lastId)
        {
            _lastId = lastId;
            OpenNewThreads();
        }

        var likeliestFirst = _lastAwake.Concat(_statFiles.Keys);
        var awake = likeliestFirst.FirstOrDefault(thread => thread != _ownThread && IsAwake(thread));
        if (awake is not null && !_lastAwake.Contains(awake))
        {
            _lastAwake = [awake, .. _lastAwake.Take(RememberedThreads - 1)];
        }

        return awake;
    }

    private bool IsAwake(string thread)
    {
        if (!_statFiles.TryGetValue(thread, out var file))
        {
            return false;
        }

        try
        {
            // The state follows the name, which stands in brackets.
            var stat = Read(file);
            return stat[stat.LastIndexOf((byte)')') + 2] is (byte)'R' or (byte)'D';
        }
        catch (IOException)
        {
            file.Dispose();
            _statFiles.Remove(thread);
            return false;
        }
    }

    private void OpenNewThreads()
    {
        foreach (var process in Directory.GetDirectories("/proc").Where(folder => char.IsAsciiDigit(folder[^1])))
        {
            try
            {
                foreach (var thread in Directory.GetDirectories($"{process}/task").Except(_statFiles.Keys).ToList())
                {
                    _statFiles[thread] = File.OpenHandle($"{thread}/stat");
                }
            }
            catch (IOException)
            {
                // It has just ended. The next look lists its neighbours again.
                _lastId = "";
            }
        }
    }

    private Span<byte> Read(SafeFileHandle file) => _buffer.AsSpan(0, RandomAccess.Read(file, _buffer, fileOffset: 0));
}
