namespace PtsLdap;

/// <summary>Whom a command acts as.</summary>
internal enum Authority
{
    Anonymous,

    /// <summary>The user's token, or else a Kerberos ticket, or else nobody.</summary>
    User,

    /// <summary>The user's token, or else the operator's, or else a Kerberos ticket.</summary>
    UserOrOperator,

    Operator,
}

/// <param name="IsSession">Whether signing in made the token, so that signing out should end it.</param>
internal sealed record Login(Uri Server, string Token, bool IsSession);

/// <summary>Finds the server and the credential for a command, from its options, the environment, the saved login and the data folder.</summary>
internal sealed class Access(Terminal terminal, string? url = null, string? data = null)
{
    private const string SessionMark = "session";

    public Login? Login =>
        PrivateFile.TryRead(LoginFile)?.Split('\n', StringSplitOptions.TrimEntries)
            is [var server, var token, .. var rest]
            ? new Login(Parse(server), token, rest.Contains(SessionMark))
            : null;

    public Uri Server => ServerFor(Authority.User);

    private string LoginFile => Path.Combine(PrivateFile.UserFolder(terminal, "XDG_CONFIG_HOME", ".config"), "login");

    private DataFolder Data => DataFolder.Find(data, terminal);

    public static ApiClient Connect(Uri server, Credential? credential) => new(server) { Credential = credential };

    public ApiClient Connect(Authority authority)
    {
        var server = ServerFor(authority);
        if (authority is Authority.Anonymous or Authority.Operator)
        {
            return Connect(
                server,
                authority == Authority.Operator ? Credentials.OfToken(Data.ReadOperatorToken()) : null
            );
        }

        // A saved token goes only to the server that it was saved for.
        if (
            (
                terminal.Variable("PTSLDAP_TOKEN")?.Trim()
                ?? (Login is { } login && login.Server == server ? login.Token : null)
            ) is
            { } token
        )
        {
            return Connect(server, Credentials.OfToken(token));
        }

        if (authority == Authority.UserOrOperator && Data.HasOperatorToken)
        {
            return Connect(server, Credentials.OfToken(Data.ReadOperatorToken()));
        }

        // The server is asked first, so that no KDC is troubled for a server that takes no tickets.
        var api = Connect(server, null);
        api.Credential =
            api.IsPrivate && api.Get("whoami", ApiJson.Default.Identity).OffersKerberos
                ? Credentials.OfTicket(server)
                : null;
        api.Credential ??= authority == Authority.UserOrOperator ? Credentials.OfToken(Data.ReadOperatorToken()) : null;
        return api;
    }

    public void Save(Login login)
    {
        PrivateFile.CreateFolder(Path.GetDirectoryName(LoginFile) ?? "");
        PrivateFile.Write(LoginFile, $"{login.Server}\n{login.Token}\n{(login.IsSession ? SessionMark : "")}\n");
    }

    public void ForgetLogin() => File.Delete(LoginFile);

    private static Uri Parse(string text) =>
        Uri.TryCreate($"{text.Trim().TrimEnd('/')}/", UriKind.Absolute, out var uri)
        && uri is { Scheme: "http" or "https", UserInfo: "" }
            ? uri
            : throw new UserException(
                "The server's URL (--url or PTSLDAP_URL) must be like https://afs1.example.com:7080, with no login in it."
            );

    /// <summary>A data folder that was named says which server is meant, and so does the use of its token.</summary>
    private Uri ServerFor(Authority authority)
    {
        if ((url ?? (data is null ? null : Data.ReadUrl()) ?? terminal.Variable("PTSLDAP_URL")) is { } given)
        {
            return Parse(given);
        }

        var prefersFolder = authority == Authority.Operator || (data ?? terminal.Variable("PTSLDAP_DATA")) is not null;
        return (prefersFolder ? null : Login?.Server) ?? Parse(Data.ReadUrl() ?? HttpSettings.DefaultUrl);
    }
}
