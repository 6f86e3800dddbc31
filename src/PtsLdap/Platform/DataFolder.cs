using System.Security.Cryptography;
using PtsLdap.Features.Tokens;
using PtsLdap.Storage.Guarding;

namespace PtsLdap.Platform;

/// <summary>The folder in which a server keeps its own files.</summary>
internal sealed class DataFolder(string path)
{
    private const int NodeSuffixDigits = 6;
    private const int MinOperatorTokenLength = 32;
    private static readonly TimeSpan PauseBeforeSecondTry = TimeSpan.FromMilliseconds(50);

    public string Path { get; } = System.IO.Path.GetFullPath(path);

    public NodeFiles NodeFiles => new(Path);

    public bool HasOperatorToken => PrivateFile.TryRead(TokenFile) is not null;

    /// <summary>Whether a server is running on the folder.</summary>
    public bool IsInUse
    {
        get
        {
            try
            {
                File.OpenRead(LockFile).Dispose();
                return false;
            }
            catch (IOException fault)
            {
                // A running server has the file open, and shares it with nobody.
                return fault is not (FileNotFoundException or DirectoryNotFoundException);
            }
        }
    }

    /// <summary>Whether a server has claimed the folder, and does not listen for HTTP yet.</summary>
    public bool IsServerStarting => ReadUrl() is null && IsInUse;

    private string LockFile => In("lock");

    private string NodeFile => In("node");

    private string TokenFile => In("operator.token");

    private string UrlFile => In("url");

    /// <summary>
    /// The given folder, or else PTSLDAP_DATA, or else the installed service's, or else the user's own.
    /// </summary>
    public static DataFolder Find(string? given, Terminal terminal)
    {
        var chosen = given ?? terminal.Variable("PTSLDAP_DATA");
        return new DataFolder(
            chosen ?? (InstalledService.IsMeant(terminal) ? InstalledService.DataPath : OwnPath(terminal))
        );
    }

    public static string OwnPath(Terminal terminal) => terminal.UserFolder("XDG_DATA_HOME", ".local/share");

    /// <summary>
    /// Gives the files that root has just made here to the folder's owner, who could not write them otherwise. It looks
    /// at this one folder only, and follows no link, because its owner may have put anything into it.
    /// </summary>
    public void GiveFilesToOwner()
    {
        if (
            !OperatingSystem.IsLinux()
            || !Environment.IsPrivilegedProcess
            || LibC.OwnerOf(Path, followsLink: true) is not { User: not 0 } owner
        )
        {
            return;
        }

        foreach (
            var file in Directory
                .EnumerateFileSystemEntries(Path)
                .Where(file => LibC.OwnerOf(file, followsLink: false)?.User == 0)
        )
        {
            if (!LibC.TryChangeOwner(file, owner) && File.Exists(file))
            {
                throw new UserException(
                    $"{file} belongs to root, so the service cannot write it. Give it to the owner of {Path}."
                );
            }
        }
    }

    public string In(string name) => System.IO.Path.Combine(Path, name);

    public void Create()
    {
        try
        {
            PrivateFile.CreateFolder(Path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                $"The data folder {Path} cannot be made: {fault.Message} Choose another with --data."
            );
        }
    }

    /// <summary>
    /// Locks the folder until the result is disposed. Two servers in one folder would both write its audit log.
    /// </summary>
    public FileStream Claim()
    {
        Create();
        try
        {
            return OpenLock();
        }
        catch (UnauthorizedAccessException)
        {
            throw new UserException(
                $"The user {Environment.UserName} may not write in {Path}. "
                    + "Give it the folder, or choose another with --data."
            );
        }
        catch (IOException) when (File.Exists(LockFile))
        {
            throw new UserException(
                $"Another ptsldap is using {Path}. Stop it first, or give this one its own --data folder."
            );
        }
    }

    /// <summary>
    /// The name of this node among those that share a database. It is kept in the folder, so that it stays with the
    /// node's audit log.
    /// </summary>
    public string EnsureNodeName()
    {
        var storedName = PrivateFile.TryRead(NodeFile)?.Trim();
        if (!string.IsNullOrEmpty(storedName))
        {
            return storedName;
        }

        var suffix = RandomNumberGenerator.GetHexString(NodeSuffixDigits, lowercase: true);
        var name = $"{Environment.MachineName}-{suffix}";
        PrivateFile.Write(NodeFile, $"{name}\n");
        return name;
    }

    /// <summary>
    /// The token stays the same from one start to the next. To replace it, delete its file and restart the server.
    /// </summary>
    public string EnsureOperatorToken()
    {
        var storedToken = File.Exists(TokenFile) ? File.ReadAllText(TokenFile).Trim() : "";
        var token = storedToken.Length >= MinOperatorTokenLength ? storedToken : TokenStore.NewSecret();
        PrivateFile.Write(TokenFile, $"{token}\n");
        return token;
    }

    public string ReadOperatorToken()
    {
        try
        {
            return File.ReadAllText(TokenFile).Trim();
        }
        catch (UnauthorizedAccessException)
        {
            throw new UserException(
                $"The operator's token {TokenFile} may not be read by {Environment.UserName}. "
                    + "Run this as the server's user, or use 'ptsldap login'."
            );
        }
        catch (IOException)
        {
            throw new UserException(
                $"There is no operator's token in {Path}. "
                    + "Start 'ptsldap serve', or set PTSLDAP_DATA to the server's data folder."
            );
        }
    }

    /// <summary>A command that asks <see cref="IsInUse"/> has the file open for an instant, so this tries twice.</summary>
    private FileStream OpenLock()
    {
        try
        {
            return Open();
        }
        catch (IOException)
        {
            TimeProvider.System.Sleep(PauseBeforeSecondTry);
            return Open();
        }

        FileStream Open() => new(LockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
    }

    /// <summary>Lets clients on this host find a server that is not on the usual port.</summary>
    public void WriteUrl(string url) => PrivateFile.Write(UrlFile, $"{url}\n");

    /// <summary>A server that is starting does not listen yet, so the address that it had may be anyone's.</summary>
    public void ForgetUrl() => File.Delete(UrlFile);

    public string? ReadUrl() => PrivateFile.TryRead(UrlFile)?.Trim();
}
