using System.Net;

namespace PtsLdap.Web;

public sealed class HttpSettings
{
    public const string DefaultUrl = "http://127.0.0.1:7080";

    /// <summary>Where to listen. One value may hold several, apart by semicolons.</summary>
    public IReadOnlyList<string> Urls { get; set; } = [DefaultUrl];

    /// <summary>The server's certificate and its chain, in PEM form, for https.</summary>
    public string? CertificateFile { get; set; }

    /// <summary>Its private key, unless that is in the same file.</summary>
    public string? KeyFile { get; set; }

    /// <summary>Says that a proxy ends TLS, so that credentials are taken over plain HTTP from other hosts.</summary>
    public bool BehindTlsProxy { get; set; }

    /// <summary>The proxies, besides loopback, whose X-Forwarded-For names the client.</summary>
    public IReadOnlyList<string> ProxyAddresses { get; set; } = [];

    internal IEnumerable<string> Listeners =>
        Urls.SelectMany(urls => urls.Split([';', ' '], StringSplitOptions.RemoveEmptyEntries));

    public IEnumerable<string> Problems()
    {
        if (!Listeners.Any())
        {
            yield return $"Http.Urls needs an address, such as {DefaultUrl}.";
        }

        // Kestrel would take any other host name to mean every interface.
        foreach (var url in Listeners.Where(url => !IsListenable(url)))
        {
            yield return $"Http.Urls: '{url}' is not http(s)://ADDRESS:PORT, where ADDRESS is an IP address, localhost, or * for all.";
        }

        if (
            CertificateFile is null
            && Listeners.Any(url => url.StartsWith("https:", StringComparison.OrdinalIgnoreCase))
        )
        {
            yield return "Http.CertificateFile is needed for an https address.";
        }

        foreach (var address in ProxyAddresses.Where(address => !IPAddress.TryParse(address, out _)))
        {
            yield return $"Http.ProxyAddresses: '{address}' is not an IP address.";
        }
    }

    private static bool IsListenable(string url) =>
        Uri.TryCreate(url.Replace("://*", "://0.0.0.0", StringComparison.Ordinal), UriKind.Absolute, out var uri)
        && uri is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" }
        && (uri.HostNameType != UriHostNameType.Dns || uri is { Host: "localhost", Port: > 0 });
}
