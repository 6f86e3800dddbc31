using PtsLdap.Web;

namespace PtsLdap.Client;

/// <summary>
/// Finds the server and the credential for a command, from its options, the environment, the saved login and the
/// data folder.
/// </summary>
/// <param name="urlOption">The value of --url.</param>
/// <param name="dataOption">The value of --data.</param>
internal sealed class ServerConnector(Terminal terminal, string? urlOption = null, string? dataOption = null)
{
    private const string SessionMark = "session";
    private static readonly TimeSpan LongestWaitForStart = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PauseBetweenLooks = TimeSpan.FromMilliseconds(50);

    private string LoginFile => Path.Combine(terminal.UserFolder("XDG_CONFIG_HOME", ".config"), "login");

    private DataFolder Data => DataFolder.Find(dataOption, terminal);

    public ApiClient Connect(Authority authority)
    {
        if (authority is Authority.Operator or Authority.UserOrOperator && Data.HasOperatorToken)
        {
            WaitWhileServerStarts();
        }

        var server = FindServer(authority);
        if (authority == Authority.Anonymous)
        {
            return new ApiClient(server);
        }

        if (authority == Authority.Operator)
        {
            return new ApiClient(server, ReadOperatorCredential(server));
        }

        if (FindUserToken(server) is { } token)
        {
            return new ApiClient(server, Credentials.OfToken(token));
        }

        var mayActAsOperator = authority == Authority.UserOrOperator;
        if (mayActAsOperator && Data.HasOperatorToken && IsServerOfFolder(server))
        {
            return new ApiClient(server, ReadOperatorCredential(server));
        }

        // The server is asked first, so that the KDC is not contacted for a server that takes no tickets.
        var api = new ApiClient(server);
        if (api.IsPrivate && api.WhoAmI().OffersKerberos)
        {
            api.Credential = Credentials.OfTicket(server);
        }

        if (mayActAsOperator && api.Credential is null)
        {
            // The operator's token could not be used above. Asking again throws the message that tells the user why.
            api.Credential = ReadOperatorCredential(server);
        }

        return api;
    }

    public Uri FindServer(Authority authority)
    {
        if (FindChosenUrl() is { } chosenUrl)
        {
            return InSpellingOfFolder(ParseUrl(chosenUrl));
        }

        // Whoever names a data folder, or uses the operator's token in it, means the server of that folder.
        var isFolderNamed = dataOption is not null || terminal.Variable("PTSLDAP_DATA") is not null;
        var prefersFolder = isFolderNamed || authority == Authority.Operator;
        if (!prefersFolder && ReadLogin() is { } login)
        {
            return login.Server;
        }

        return ParseUrl(Data.ReadUrl() ?? HttpSettings.DefaultUrl);
    }

    /// <summary>The saved login, or null if there is none or its file is damaged.</summary>
    public SavedLogin? ReadLogin()
    {
        var lines = PrivateFile.TryRead(LoginFile)?.Split('\n', StringSplitOptions.TrimEntries);
        if (lines is not [var url, var token, .. var marks] || TryParseUrl(url) is not { } server)
        {
            return null;
        }

        return new SavedLogin(server, token, IsSession: marks.Contains(SessionMark));
    }

    public void SaveLogin(SavedLogin login)
    {
        var mark = login.IsSession ? SessionMark : "";
        PrivateFile.CreateFolder(Path.GetDirectoryName(LoginFile) ?? "");
        PrivateFile.Write(LoginFile, $"{login.Server}\n{login.Token}\n{mark}\n");
    }

    public void ForgetLogin() => File.Delete(LoginFile);

    private static Uri ParseUrl(string text) =>
        TryParseUrl(text)
        ?? throw new UserException(
            "The server's URL (--url or PTSLDAP_URL) must be like https://afs1.example.com:7080, with no login in it."
        );

    private static Uri? TryParseUrl(string text)
    {
        var withOneFinalSlash = $"{text.Trim().TrimEnd('/')}/";
        var isUrl = Uri.TryCreate(withOneFinalSlash, UriKind.Absolute, out var url);
        return isUrl && url is { Scheme: "http" or "https", UserInfo: "" } ? url : null;
    }

    /// <summary>A server answers AFS before it listens for HTTP, so a script that has seen it answer may be early.</summary>
    private void WaitWhileServerStarts()
    {
        var time = TimeProvider.System;
        var began = time.GetTimestamp();
        while (Data.IsServerStarting && time.GetElapsedTime(began) < LongestWaitForStart)
        {
            time.Sleep(PauseBetweenLooks);
        }
    }

    /// <summary>The URL from --url, or else from the folder that --data names, or else from PTSLDAP_URL.</summary>
    private string? FindChosenUrl()
    {
        if (urlOption is not null)
        {
            return urlOption;
        }

        var urlOfNamedFolder = dataOption is null ? null : Data.ReadUrl();
        return urlOfNamedFolder ?? terminal.Variable("PTSLDAP_URL");
    }

    private string? FindUserToken(Uri server)
    {
        if (terminal.Variable("PTSLDAP_TOKEN") is { } token)
        {
            return token.Trim();
        }

        // A saved token goes only to the server that it was saved for.
        var login = ReadLogin();
        return login is not null && login.Server == server ? login.Token : null;
    }

    /// <summary>localhost may also lead to another loopback address, where another program listens.</summary>
    private Uri InSpellingOfFolder(Uri server)
    {
        var asAddress = new UriBuilder(server) { Host = "127.0.0.1" }.Uri;
        return server is { Scheme: "http", Host: "localhost" } && IsServerOfFolder(asAddress) ? asAddress : server;
    }

    private bool IsServerOfFolder(Uri server) => Data.ReadUrl() is { } url && TryParseUrl(url) == server;

    /// <summary>The token may do everything, so it goes only to the running server of its own data folder.</summary>
    private Credential ReadOperatorCredential(Uri server)
    {
        var token = Data.ReadOperatorToken();
        if (Data.ReadUrl() is { } ownUrl && !IsServerOfFolder(server))
        {
            throw new UserException(
                $"The operator's token in {Data.Path} is only for the server at {ownUrl}, and is not sent to {server}. "
                    + "Leave out --url and PTSLDAP_URL, or sign in there with 'ptsldap login'."
            );
        }

        // Any program may have taken the port of a server that is not listening.
        if (!Data.IsInUse || !IsServerOfFolder(server))
        {
            var advice = Data.IsServerStarting
                ? "One is still starting. See its log."
                : "Start it with 'ptsldap serve'.";
            throw new NoServerException(
                $"The server at {server} cannot be reached: none is ready on {Data.Path}. {advice}"
            );
        }

        return Credentials.OfToken(token);
    }
}
