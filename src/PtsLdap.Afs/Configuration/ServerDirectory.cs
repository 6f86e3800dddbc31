using Microsoft.Extensions.Logging;

namespace PtsLdap.Afs;

/// <summary>What OpenAFS's server directory says of the cell. It is read again when a file changes; if that fails, the last good reading stays.</summary>
public sealed partial class ServerDirectory
{
    private static readonly TimeSpan RealmsCheckInterval = TimeSpan.FromSeconds(1);

    private readonly string _folder;
    private readonly string? _keytab;
    private readonly string[] _watched;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Lock _reading = new();
    private volatile Contents _contents;
    private (DateTime, long)[] _stamps;
    private string? _fault;
    private long _checked;

    /// <exception cref="AfsException">The cell's name or its keys cannot be read.</exception>
    public ServerDirectory(string folder, string? keytab, TimeProvider time, ILogger log)
    {
        (_folder, _keytab, _time, _log) = (folder, keytab, time, log);
        _watched = [In("KeyFileExt"), keytab ?? In("rxkad.keytab"), In("krb.conf"), In("krb.excl")];
        _stamps = Stamps();
        _contents = Read();
        if (_contents.Keys.Count == 0)
        {
            throw new AfsException(
                $"{folder} has no usable key for afs/{Realms.CellName}. Put an AES or RC4 key into KeyFileExt (asetkey, akeyconvert), or set Afs.KeytabFile."
            );
        }
    }

    /// <summary>The usable keys as the files hold them now.</summary>
    public IReadOnlyList<ServiceKey> Keys => Refreshed().Keys;

    public bool HasSingleDes => _contents.HasSingleDes;

    public LocalRealms Realms =>
        (_time.GetElapsedTime(Volatile.Read(ref _checked)) < RealmsCheckInterval ? _contents : Refreshed()).Realms;

    private static T Reading<T>(string file, Func<string, T> read)
    {
        try
        {
            return read(file);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            var cause = fault switch
            {
                FileNotFoundException or DirectoryNotFoundException =>
                    "it does not exist. Check --afs-config and the settings under Afs",
                UnauthorizedAccessException =>
                    $"the user {Environment.UserName} may not read it. Give that user read access",
                _ => fault.Message.TrimEnd('.'),
            };
            throw new AfsException($"{file} cannot be read: {cause}.");
        }
    }

    /// <summary>A file that is there but may not be read is an error, not an empty file: krb.excl keeps people out.</summary>
    private static T? Optional<T>(string file, Func<string, T> read) => Reading(file, path =>
        {
            try
            {
                return read(path);
            }
            catch (FileNotFoundException)
            {
                return default;
            }
        });

    private static List<string[]> Lines(string file) =>
        [
            .. TextFile
                .Read(file)
                .Split('\n')
                .Select(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)),
        ];

    private string In(string name) => Path.Combine(_folder, name);

    private (DateTime, long)[] Stamps() =>
        [
            .. _watched
                .Select(path => new FileInfo(path))
                .Select(file =>
                    file.Exists
                        ? file.LinkTarget is null
                            ? file
                            : (FileInfo?)file.ResolveLinkTarget(true)
                        : null
                )
                .Select(file => file is { Exists: true } ? (file.LastWriteTimeUtc, file.Length) : default),
        ];

    private Contents Refreshed()
    {
        lock (_reading)
        {
            Volatile.Write(ref _checked, _time.GetTimestamp());
            var stamps = Stamps();

            // A reading that failed is tried again in any case: mending a file's owner or mode changes no stamp.
            if (_fault is null && stamps.SequenceEqual(_stamps))
            {
                return _contents;
            }

            _stamps = stamps;
            try
            {
                (_contents, _fault) = (Read(), null);
                LogReread(_log, _folder, _contents.Keys.Count);
            }
            catch (AfsException fault)
            {
                if (fault.Message != _fault)
                {
                    LogKept(_log, fault.Message);
                }

                _fault = fault.Message;
            }

            return _contents;
        }
    }

    private Contents Read()
    {
        var cell = Reading(In("ThisCell"), Lines).SelectMany(words => words).FirstOrDefault()
            ?? throw new AfsException($"{In("ThisCell")} is empty. Put the cell's name into it.");

        // As in OpenAFS, only the first line of krb.conf counts: the others once named Kerberos 4 servers.
        var realms = new LocalRealms(
            cell,
            Optional(In("krb.conf"), Lines)?[0] ?? [],
            Optional(In("krb.excl"), Lines)?.SelectMany(words => words.Take(1)) ?? []
        );

        // OpenAFS 1.8 ignores rxkad.keytab once there is a KeyFileExt, so a key that was deleted from that must not come back.
        var extended = Optional(In("KeyFileExt"), file => KeyFiles.ReadExtended(File.ReadAllBytes(file)));
        var keytab =
            _keytab is not null ? Reading(_keytab, ReadKeytab)
            : extended is null ? Optional(In("rxkad.keytab"), ReadKeytab)
            : null;
        List<ServiceKey> keys = [.. extended ?? [], .. keytab ?? []];

        // The old KeyFile begins with the number of its keys, all of them single DES.
        var hasSingleDes =
            keys.Any(key => key.IsSingleDes) || Optional(In("KeyFile"), File.ReadAllBytes) is [_, _, _, > 0, ..];
        if (hasSingleDes)
        {
            LogSingleDes(_log, _folder, ServiceKey.RekeyAdvice);
        }

        return new Contents([.. keys.Where(key => key.IsUsable)], realms, hasSingleDes);

        List<ServiceKey> ReadKeytab(string file) => KeyFiles.ReadKeytab(File.ReadAllBytes(file), cell);
    }

    [LoggerMessage(400, LogLevel.Warning, "The single-DES keys in {Folder} are refused. {Advice}")]
    private static partial void LogSingleDes(ILogger log, string folder, string advice);

    [LoggerMessage(401, LogLevel.Information, "{Folder} has changed, and now gives {Count} usable keys.")]
    private static partial void LogReread(ILogger log, string folder, int count);

    [LoggerMessage(402, LogLevel.Error, "The earlier keys and realms stay in use. {Cause}")]
    private static partial void LogKept(ILogger log, string cause);

    private sealed record Contents(IReadOnlyList<ServiceKey> Keys, LocalRealms Realms, bool HasSingleDes);
}
