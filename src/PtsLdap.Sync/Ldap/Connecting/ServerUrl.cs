namespace PtsLdap.Sync;

internal sealed record ServerUrl(string Host, int Port, bool IsLdaps, bool IsLoopback)
{
    /// <summary>The host and port as they stand in a URL.</summary>
    public string Authority => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    public static ServerUrl? TryParse(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var uri)
        && uri is { Scheme: "ldap" or "ldaps", Host.Length: > 0, UserInfo: "", PathAndQuery: "/" }
            ? new ServerUrl(uri.IdnHost, uri.Port > 0 ? uri.Port : 636, uri.Scheme == "ldaps", uri.IsLoopback)
            : null;

    public override string ToString() => $"{(IsLdaps ? "ldaps" : "ldap")}://{Authority}";
}
