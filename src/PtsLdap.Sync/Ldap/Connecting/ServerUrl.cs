namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>The address of one directory server.</summary>
/// <param name="IsLdaps">Whether the scheme is ldaps, so that TLS starts before any LDAP message.</param>
internal sealed record ServerUrl(string Host, int Port, bool IsLdaps, bool IsLoopback)
{
    private const int DefaultLdapsPort = 636;

    /// <summary>The host and port as they stand in a URL, where an IPv6 address needs brackets.</summary>
    public string Authority => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    /// <summary>Reads ldap://HOST[:PORT] or ldaps://HOST[:PORT], and gives null for anything else.</summary>
    public static ServerUrl? TryParse(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var uri))
        {
            return null;
        }

        var isLdapUrl = uri.Scheme is "ldap" or "ldaps";
        var namesOnlyServer = uri is { Host.Length: > 0, UserInfo: "", PathAndQuery: "/" };
        if (!isLdapUrl || !namesOnlyServer)
        {
            return null;
        }

        // Uri knows the default port of ldap, but not that of ldaps.
        var port = uri.Port > 0 ? uri.Port : DefaultLdapsPort;
        return new ServerUrl(uri.IdnHost, port, IsLdaps: uri.Scheme == "ldaps", uri.IsLoopback);
    }

    public override string ToString()
    {
        var scheme = IsLdaps ? "ldaps" : "ldap";
        return $"{scheme}://{Authority}";
    }
}
