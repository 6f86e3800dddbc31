namespace PtsLdap;

/// <summary>Where a server keeps its own files.</summary>
internal sealed class DataFolder(string path)
{
    public string Path { get; } = System.IO.Path.GetFullPath(path);

    public string Audit => In("audit");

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
                return fault is not (FileNotFoundException or DirectoryNotFoundException);
            }
        }
    }

    private string LockFile => In("lock");

    private string TokenFile => In("operator.token");

    private string UrlFile => In("url");

    /// <summary>The given folder, or else PTSLDAP_DATA, or else the user's own.</summary>
    public static DataFolder Find(string? given, Terminal terminal) =>
        new(
            given
                ?? terminal.Variable("PTSLDAP_DATA")
                ?? PrivateFile.UserFolder(terminal, "XDG_DATA_HOME", ".local/share")
        );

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

    /// <summary>Keeps other servers out of the folder until the result is disposed: two would both write its audit log.</summary>
    public FileStream Claim()
    {
        Create();
        try
        {
            return new FileStream(LockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (UnauthorizedAccessException)
        {
            throw new UserException(
                $"The user {Environment.UserName} may not write in {Path}. Give it the folder, or choose another with --data."
            );
        }
        catch (IOException) when (File.Exists(LockFile))
        {
            throw new UserException(
                $"Another ptsldap is using {Path}. Stop it first, or give this one its own --data folder."
            );
        }
    }

    /// <summary>What the node is called among those that share a database. It goes with the folder, as the audit log does.</summary>
    public string EnsureNodeName()
    {
        if (PrivateFile.TryRead(In("node"))?.Trim() is { Length: > 0 } kept)
        {
            return kept;
        }

        var name =
            $"{Environment.MachineName}-{System.Security.Cryptography.RandomNumberGenerator.GetHexString(6, lowercase: true)}";
        PrivateFile.Write(In("node"), $"{name}\n");
        return name;
    }

    /// <summary>The token stays the same from one start to the next. Deleting its file and restarting replaces it.</summary>
    public string EnsureOperatorToken()
    {
        var token =
            File.Exists(TokenFile) && File.ReadAllText(TokenFile).Trim() is { Length: >= 32 } kept
                ? kept
                : Tokens.NewSecret();
        PrivateFile.Write(TokenFile, $"{token}\n");
        return token;
    }

    public string ReadOperatorToken()
    {
        try
        {
            return File.ReadAllText(TokenFile).Trim();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UserException(
                fault is UnauthorizedAccessException
                    ? $"The operator's token {TokenFile} may not be read by {Environment.UserName}. Run this as the server's user, or use 'ptsldap login'."
                    : $"There is no operator's token in {Path}. Start 'ptsldap serve', or set PTSLDAP_DATA to the server's data folder."
            );
        }
    }

    /// <summary>Lets clients on this host find a server that is not on the usual port.</summary>
    public void WriteUrl(string url) => PrivateFile.Write(UrlFile, $"{url}\n");

    public string? ReadUrl() => PrivateFile.TryRead(UrlFile)?.Trim();
}
