namespace PtsLdap.Web;

/// <summary>The Http section of the settings: where the API and the console listen, and how TLS is set up.</summary>
public sealed class HttpSettings
{
    public const string DefaultUrl = "http://127.0.0.1:7080";

    /// <summary>Where to listen. One value may hold several URLs, separated by semicolons.</summary>
    public IReadOnlyList<string> Urls { get; set; } = [DefaultUrl];

    /// <summary>The server's certificate and its chain, in PEM form, for https.</summary>
    public string? CertificateFile { get; set; }

    /// <summary>The certificate's private key, if it is not in the certificate's file.</summary>
    public string? KeyFile { get; set; }

    /// <summary>Whether a proxy ends TLS. Credentials are then accepted over plain HTTP from other hosts.</summary>
    public bool BehindTlsProxy { get; set; }

    /// <summary>The proxies, besides loopback, whose X-Forwarded-For names the client.</summary>
    public IReadOnlyList<string> ProxyAddresses { get; set; } = [];

    /// <summary>The path under which a proxy offers the server, such as /afs.</summary>
    public string? PathPrefix { get; set; }

    internal IEnumerable<string> Listeners =>
        Urls.SelectMany(urls => urls.Split([';', ' '], StringSplitOptions.RemoveEmptyEntries));

    public IEnumerable<string> Problems()
    {
        if (!Listeners.Any())
        {
            yield return $"Http.Urls needs an address, such as {DefaultUrl}.";
        }

        foreach (var url in Listeners.Where(url => !IsListenable(url)))
        {
            yield return $"Http.Urls: '{url}' is not http(s)://ADDRESS:PORT, "
                + "where ADDRESS is an IP address, localhost, or * for all.";
        }

        var usesHttps = Listeners.Any(url => url.StartsWith("https:", StringComparison.OrdinalIgnoreCase));
        if (usesHttps && CertificateFile is null)
        {
            yield return "Http.CertificateFile is needed for an https address.";
        }

        if (PathPrefix is not null && Web.PathPrefix.ProblemOf(PathPrefix) is { } prefixProblem)
        {
            yield return prefixProblem;
        }

        foreach (var address in ProxyAddresses.Where(address => !IPAddress.TryParse(address, out _)))
        {
            yield return $"Http.ProxyAddresses: '{address}' is not an IP address.";
        }
    }

    private static bool IsListenable(string url)
    {
        var withoutWildcard = url.Replace("://*", "://0.0.0.0", StringComparison.Ordinal);
        if (!Uri.TryCreate(withoutWildcard, UriKind.Absolute, out var uri))
        {
            return false;
        }

        var isHttp = uri.Scheme is "http" or "https";
        var hasOnlyHostAndPort = uri.PathAndQuery == "/" && uri.UserInfo == "";
        if (!isHttp || !hasOnlyHostAndPort)
        {
            return false;
        }

        // Kestrel would take any host name other than localhost to mean every interface.
        var isHostName = uri.HostNameType == UriHostNameType.Dns;
        var isLocalhostWithFixedPort = uri.Host == "localhost" && uri.Port > 0;
        return !isHostName || isLocalhostWithFixedPort;
    }
}
