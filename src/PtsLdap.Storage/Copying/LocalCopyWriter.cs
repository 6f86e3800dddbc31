using PtsLdap.Storage.Guarding;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Storage.Copying;

/// <summary>Keeps a node's <see cref="LocalCopy"/> up to date, on a thread of its own.</summary>
internal sealed class LocalCopyWriter : IDisposable
{
    // After a write, the next waits this many times as long. So a large and busy cell spends little time on it.
    private const int RestFactor = 100;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ConfirmationInterval = TimeSpan.FromSeconds(5);

    private readonly NodeFiles _files;
    private readonly Replica _replica;
    private readonly Watcher _watcher;
    private readonly TimeProvider _time;
    private readonly Signal _stopped;
    private readonly Thread _thread;
    private volatile bool _isStopping;
    private long _writtenAt;
    private TimeSpan _rest;
    private JournalPosition _written;
    private DateTime _confirmed;

    public LocalCopyWriter(NodeFiles files, Replica replica, Watcher watcher, TimeProvider time, ILogger log)
    {
        _files = files;
        _replica = replica;
        _watcher = watcher;
        _time = time;
        _stopped = new Signal(time);
        Faults = new FaultLog(
            log,
            $"{files.CopyFile} cannot be written, so this node cannot start while the database is away.",
            $"{files.CopyFile} is written again."
        );
        _thread = new Thread(Run) { Name = "Local copy", IsBackground = true };
        _thread.Start();
    }

    public FaultLog Faults { get; }

    /// <summary>Writes the last state. Stop the writer and the watcher first.</summary>
    public void Dispose()
    {
        _isStopping = true;
        _stopped.Raise();
        _thread.Join();
    }

    private void Run()
    {
        bool isLast;
        do
        {
            _stopped.Wait(CheckInterval);
            isLast = _isStopping;
            try
            {
                WriteIfDue(isUrgent: isLast || _watcher.IsAway);
                Faults.Clear();
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
            {
                Faults.Note(fault);
            }
        } while (!isLast);
    }

    private void WriteIfDue(bool isUrgent)
    {
        // The time is taken first, so that the snapshot has at least what was confirmed then.
        var confirmed = _time.GetUtcNow().UtcDateTime - _watcher.Age;
        var snapshot = _replica.Current;
        if (snapshot.Position != _written && (isUrgent || _time.GetElapsedTime(_writtenAt) >= _rest))
        {
            _writtenAt = _time.GetTimestamp();
            PrivateFile.DeleteLeftovers(_files.CopyFile);
            PrivateFile.Write(_files.CopyFile, stream => CopyFormat.Write(snapshot, stream));
            _rest = _time.GetElapsedTime(_writtenAt) * RestFactor;
            _written = snapshot.Position;
        }

        var confirmationInterval = isUrgent ? CheckInterval / 10 : ConfirmationInterval;
        if ((confirmed - _confirmed).Duration() >= confirmationInterval)
        {
            PrivateFile.Write(_files.ConfirmationFile, stream =>
                JsonSerializer.Serialize(stream, new Confirmation(snapshot.Version, confirmed))
            );
            _confirmed = confirmed;
        }
    }
}
