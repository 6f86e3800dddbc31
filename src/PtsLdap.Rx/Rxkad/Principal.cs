namespace PtsLdap.Rx;

/// <summary>A Kerberos client under its AFS name, such as <c>ana.admin</c>. Each character of both parts stands for one byte.</summary>
/// <param name="Realm">Empty only in a ticket that the holder of the service's key made for itself.</param>
public sealed record Principal(string Name, string Realm)
{
    private const int MaxPartLength = 63;

    // Services whose instance is a host, of which AFS keeps only the first label.
    private static readonly HashSet<string> HostServices =
    [
        "host",
        "discuss",
        "rvdsrv",
        "sample",
        "olc",
        "pop",
        "sis",
        "rfs",
        "imap",
        "ftp",
        "ecat",
        "daemon",
        "gnats",
        "moira",
        "prms",
        "mandarin",
        "register",
        "changepw",
        "sms",
        "afpserver",
        "gdss",
        "news",
        "abs",
        "nfs",
        "tftp",
        "http",
        "khttp",
        "pgpsigner",
        "irc",
        "mandarin-agent",
        "write",
        "palladium",
        "smtp",
        "lmtp",
        "ldap",
        "acap",
        "argus",
        "mupdate",
    ];

    /// <summary>Reads a principal as Kerberos prints it. Null if it has no AFS name, no realm, or a character that had to be escaped.</summary>
    public static Principal? TryParse(string text, bool allowDotted)
    {
        try
        {
            var bytes = System.Text.Encoding.Latin1.GetString(System.Text.Encoding.UTF8.GetBytes(text));
            return !bytes.Contains('\\') && bytes.Split('@') is [var name, { Length: > 0 } realm]
                ? Of(name.Split('/'), realm, allowDotted)
                : null;
        }
        catch (RxkadException)
        {
            return null;
        }
    }

    /// <summary>File servers map names by the same rules, so that a principal is the same user to both.</summary>
    internal static Principal Of(string[] parts, string realm, bool allowDotted)
    {
        var name = parts switch
        {
            [var first, ..] when first.Contains('.') && !allowDotted => throw new RxkadException(
                RxkadCode.BadTicket,
                "Its principal has a dot in its first part, and could pass for another. See Afs.AllowDottedPrincipals."
            ),
            [var only] => only,
            [("kadmin" or "zephyr") and var service, _] => service,
            [var service, var host] when HostServices.Contains(service) => host.IndexOf('.') is > 0 and var dot
                ? $"{(service == "host" ? "rcmd" : service)}.{host[..dot]}"
                : "",
            [{ Length: > 0 } user, { Length: > 0 } instance] => $"{user}.{instance}",
            _ => "",
        };

        // OpenAFS cuts long parts short, which could make one principal into another.
        return
            name.Length > 0
            && name.Split('.').Append(realm).All(part => part.Length <= MaxPartLength && !part.Contains('\0'))
            ? new Principal(name, realm)
            : throw new RxkadException(RxkadCode.BadTicket, "Its principal has no AFS name.");
    }
}
