using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Configuration;

/// <summary>The cell's keys and local realms, as OpenAFS's server directory gives them.</summary>
/// <remarks>The files are read again when one changes. If that fails, the last good contents stay in use.</remarks>
public sealed partial class ServerDirectory
{
    private static readonly TimeSpan RealmsCheckInterval = TimeSpan.FromSeconds(1);

    private readonly string _folder;
    private readonly ServerDirectoryReader _reader;
    private readonly string[] _watchedFiles;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Lock _refreshLock = new();
    private volatile ServerDirectoryContents _contents;
    private FileStamp[] _stamps;
    private string? _lastFailure;
    private long _lastCheckTimestamp;

    /// <exception cref="AfsException">The cell's name or its keys cannot be read.</exception>
    public ServerDirectory(string folder, string? keytab, TimeProvider time, ILogger log)
    {
        _folder = folder;
        _time = time;
        _log = log;
        _reader = new ServerDirectoryReader(folder, keytab);
        _watchedFiles = _reader.FilesToWatch();
        _stamps = ReadStamps();
        _contents = ReadContents();
        if (_contents.Keys.Count == 0)
        {
            throw new AfsException(
                $"{folder} has no usable key for afs/{Realms.CellName}. "
                    + "Put an AES or RC4 key into KeyFileExt (asetkey, akeyconvert), or set Afs.KeytabFile."
            );
        }
    }

    /// <summary>The usable keys. Each use checks whether the files have changed.</summary>
    public IReadOnlyList<ServiceKey> Keys => Refresh().Keys;

    public string Folder => _folder;

    public bool HasSingleDes => _contents.HasSingleDes;

    /// <summary>The local realms. Every call needs them, so this checks the files at most once a second.</summary>
    public LocalRealms Realms
    {
        get
        {
            var sinceLastCheck = _time.GetElapsedTime(Volatile.Read(ref _lastCheckTimestamp));
            var contents = sinceLastCheck < RealmsCheckInterval ? _contents : Refresh();
            return contents.Realms;
        }
    }

    /// <summary>The stamp of a file, or of the file that a link leads to; the default if there is none.</summary>
    private static FileStamp StampOf(string path)
    {
        var file = new FileInfo(path);
        if (file.Exists && file.LinkTarget is not null)
        {
            file = (FileInfo?)file.ResolveLinkTarget(returnFinalTarget: true);
        }

        return file is { Exists: true } ? new FileStamp(file.LastWriteTimeUtc, file.Length) : default;
    }

    private FileStamp[] ReadStamps() => Array.ConvertAll(_watchedFiles, StampOf);

    private ServerDirectoryContents Refresh()
    {
        lock (_refreshLock)
        {
            Volatile.Write(ref _lastCheckTimestamp, _time.GetTimestamp());
            var stamps = ReadStamps();

            // A failed read is always tried again, because correcting a file's owner or mode changes no stamp.
            if (_lastFailure is null && stamps.SequenceEqual(_stamps))
            {
                return _contents;
            }

            _stamps = stamps;
            try
            {
                _contents = ReadContents();
                _lastFailure = null;
                LogReread(_log, _folder, _contents.Keys.Count);
            }
            catch (AfsException fault)
            {
                if (fault.Message != _lastFailure)
                {
                    LogKept(_log, fault.Message);
                }

                _lastFailure = fault.Message;
            }

            return _contents;
        }
    }

    private ServerDirectoryContents ReadContents()
    {
        var contents = _reader.Read();
        if (contents.HasSingleDes)
        {
            LogSingleDes(_log, _folder, ServiceKey.RekeyAdvice);
        }

        return contents;
    }

    [LoggerMessage(400, LogLevel.Warning, "The single-DES keys in {Folder} are refused. {Advice}")]
    private static partial void LogSingleDes(ILogger log, string folder, string advice);

    [LoggerMessage(401, LogLevel.Information, "{Folder} has changed. Usable keys: {Count}.")]
    private static partial void LogReread(ILogger log, string folder, int count);

    [LoggerMessage(402, LogLevel.Error, "The earlier keys and realms stay in use. {Cause}")]
    private static partial void LogKept(ILogger log, string cause);

    /// <summary>What is compared to tell whether a file has changed.</summary>
    private readonly record struct FileStamp(DateTime LastWriteTimeUtc, long Length);
}
