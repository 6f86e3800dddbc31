namespace PtsLdap;

/// <summary>Whom a command acts as.</summary>
internal enum Authority
{
    Anonymous,

    /// <summary>The user's token, or nobody if there is none.</summary>
    User,

    /// <summary>The user's token, or the operator's if there is none.</summary>
    UserOrOperator,

    Operator,
}

/// <summary>Finds the server and the token for a command, from its options, the environment, the saved login and the data folder.</summary>
internal sealed class Access(Terminal terminal, string? url = null, string? data = null)
{
    private string LoginFile => Path.Combine(PrivateFile.UserFolder(terminal, "XDG_CONFIG_HOME", ".config"), "login");

    /// <summary>The saved login: a line with the server's URL, and a line with the token.</summary>
    public (Uri Server, string Token)? Login =>
        PrivateFile.TryRead(LoginFile)?.Split('\n', StringSplitOptions.TrimEntries) is [var server, var token, ..] ? (Parse(server), token) : null;

    public Uri Server => ServerFor(Authority.User);

    private DataFolder Data => DataFolder.Find(data, terminal);

    public static ApiClient Connect(Uri server, string? token)
    {
        if (token is not null && server.Scheme == "http" && !server.IsLoopback)
            throw new UserException($"A token is not sent to {server} unencrypted. Use an https:// URL.");
        return token is null || (token.Length > 0 && !token.AsSpan().ContainsAnyExceptInRange('!', '~')) ? new ApiClient(server, token)
            : throw new UserException("That is not a token. A token is one word, as 'ptsldap token create' prints it.");
    }

    public ApiClient Connect(Authority authority)
    {
        var server = ServerFor(authority);

        // A saved token goes only to the server that it was saved for.
        var own = authority is Authority.User or Authority.UserOrOperator
            ? terminal.Variable("PTSLDAP_TOKEN")?.Trim() ?? (Login is { } login && login.Server == server ? login.Token : null)
            : null;
        return Connect(server, own ?? (authority is Authority.Operator or Authority.UserOrOperator ? Data.ReadOperatorToken() : null));
    }

    public void SaveLogin(Uri server, string token)
    {
        PrivateFile.CreateFolder(Path.GetDirectoryName(LoginFile) ?? "");
        PrivateFile.Write(LoginFile, $"{server}\n{token}\n");
    }

    public void ForgetLogin() => File.Delete(LoginFile);

    private static Uri Parse(string text) => Uri.TryCreate($"{text.Trim().TrimEnd('/')}/", UriKind.Absolute, out var uri) && uri is { Scheme: "http" or "https", UserInfo: "" } ? uri
        : throw new UserException("The server's URL (--url or PTSLDAP_URL) must be like https://afs1.example.com:7080, with no login in it.");

    /// <summary>A data folder that was named says which server is meant, and so does the use of its token.</summary>
    private Uri ServerFor(Authority authority)
    {
        if ((url ?? (data is null ? null : Data.ReadUrl()) ?? terminal.Variable("PTSLDAP_URL")) is { } given)
            return Parse(given);

        var prefersFolder = authority == Authority.Operator || (data ?? terminal.Variable("PTSLDAP_DATA")) is not null;
        return (prefersFolder ? null : Login?.Server) ?? Parse(Data.ReadUrl() ?? HttpSettings.DefaultUrl);
    }
}
