namespace PtsLdap;

/// <summary>Where a server keeps its own files.</summary>
internal sealed class DataFolder(string path)
{
    public string Path { get; } = System.IO.Path.GetFullPath(path);

    public string Audit => In("audit");

    private string TokenFile => In("operator.token");

    private string UrlFile => In("url");

    /// <summary>The given folder, or else PTSLDAP_DATA, or else the user's own.</summary>
    public static DataFolder Find(string? given, Terminal terminal) =>
        new(given ?? terminal.Variable("PTSLDAP_DATA") ?? PrivateFile.UserFolder(terminal, "XDG_DATA_HOME", ".local/share"));

    public string In(string name) => System.IO.Path.Combine(Path, name);

    public void Create()
    {
        try
        {
            PrivateFile.CreateFolder(Path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UserException($"The data folder {Path} cannot be made: {fault.Message} Choose another with --data.");
        }
    }

    /// <summary>The token stays the same from one start to the next. Deleting its file and restarting replaces it.</summary>
    public string EnsureOperatorToken()
    {
        var token = File.Exists(TokenFile) && File.ReadAllText(TokenFile).Trim() is { Length: >= 32 } kept ? kept : Tokens.NewSecret();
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
            throw new UserException(fault is UnauthorizedAccessException
                ? $"The operator's token {TokenFile} may not be read by {Environment.UserName}. Run this as the server's user, or use 'ptsldap login'."
                : $"There is no operator's token in {Path}. Start 'ptsldap serve', or set PTSLDAP_DATA to the server's data folder.");
        }
    }

    /// <summary>Lets clients on this host find a server that is not on the usual port.</summary>
    public void WriteUrl(string url) => PrivateFile.Write(UrlFile, $"{url}\n");

    public string? ReadUrl() => PrivateFile.TryRead(UrlFile)?.Trim();
}
