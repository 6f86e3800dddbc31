using PtsLdap.Rx.Kerberos;

namespace PtsLdap.Afs.Configuration;

/// <summary>Reads the cell's name, its local realms and its keys from OpenAFS's server directory.</summary>
/// <param name="keytab">The keytab that the settings name, if they name one.</param>
internal sealed class ServerDirectoryReader(string folder, string? keytab)
{
    private readonly string _thisCell = Path.Combine(folder, "ThisCell");
    private readonly string _krbConf = Path.Combine(folder, "krb.conf");
    private readonly string _krbExcl = Path.Combine(folder, "krb.excl");
    private readonly string _keyFileExt = Path.Combine(folder, "KeyFileExt");
    private readonly string _rxkadKeytab = Path.Combine(folder, "rxkad.keytab");
    private readonly string _oldKeyFile = Path.Combine(folder, "KeyFile");

    /// <summary>The files that give the keys and the realms, which may change while the server runs.</summary>
    public string[] FilesToWatch() => [_keyFileExt, keytab ?? _rxkadKeytab, _krbConf, _krbExcl];

    /// <exception cref="AfsException">A file cannot be read.</exception>
    public ServerDirectoryContents Read()
    {
        var cell = ReadCellName();
        var realms = ReadRealms(cell);
        var keys = ReadKeys(cell);
        var hasSingleDes = keys.Any(key => key.IsSingleDes) || OldKeyFileHasKeys();
        return new ServerDirectoryContents([.. keys.Where(key => key.IsUsable)], realms, hasSingleDes);
    }

    private static T ReadRequired<T>(string file, Func<string, T> read)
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

    /// <summary>Gives null for a file that does not exist.</summary>
    /// <remarks>
    /// A file that exists and cannot be read is an error. Taking it for empty would let in the principals that krb.excl
    /// keeps out.
    /// </remarks>
    private static T? ReadOptional<T>(string file, Func<string, T> read)
        where T : class
    {
        return ReadRequired(file, ReadIfPresent);

        T? ReadIfPresent(string path)
        {
            try
            {
                return read(path);
            }
            catch (FileNotFoundException)
            {
                return null;
            }
        }
    }

    private static List<string[]> ReadWordsByLine(string file)
    {
        var lines = TextFile.DecodeNames(File.ReadAllBytes(file)).Split('\n');
        return [.. lines.Select(SplitAtWhiteSpace)];
    }

    private static string[] SplitAtWhiteSpace(string line) =>
        line.Split(separator: (char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private string ReadCellName()
    {
        var lines = ReadRequired(_thisCell, ReadWordsByLine);
        var firstWord = lines.SelectMany(words => words).FirstOrDefault();
        return firstWord ?? throw new AfsException($"{_thisCell} is empty. Put the cell's name into it.");
    }

    private LocalRealms ReadRealms(string cell)
    {
        // As in OpenAFS, only the first line of krb.conf counts. Any other lines name Kerberos 4 servers.
        var realmLines = ReadOptional(_krbConf, ReadWordsByLine);
        var realms = realmLines?[0] ?? [];

        var exclusionLines = ReadOptional(_krbExcl, ReadWordsByLine) ?? [];
        var excluded = exclusionLines.SelectMany(words => words.Take(1));
        return new LocalRealms(cell, realms, excluded);
    }

    private List<ServiceKey> ReadKeys(string cell)
    {
        var keyFileExtKeys = ReadOptional(_keyFileExt, file => KeyFiles.ReadKeyFileExt(File.ReadAllBytes(file)));
        if (keytab is not null)
        {
            var keytabKeys = ReadRequired(keytab, ReadKeytab);
            return [.. keyFileExtKeys ?? [], .. keytabKeys];
        }

        // OpenAFS 1.8 ignores rxkad.keytab once there is a KeyFileExt. A key that is deleted from KeyFileExt must not
        // come back from rxkad.keytab.
        if (keyFileExtKeys is not null)
        {
            return keyFileExtKeys;
        }

        return ReadOptional(_rxkadKeytab, ReadKeytab) ?? [];

        List<ServiceKey> ReadKeytab(string file) => KeyFiles.ReadKeytab(File.ReadAllBytes(file), cell);
    }

    /// <summary>The old KeyFile holds only single-DES keys. Its fourth byte is the low byte of their number.</summary>
    private bool OldKeyFileHasKeys() => ReadOptional(_oldKeyFile, File.ReadAllBytes) is [_, _, _, > 0, ..];
}
