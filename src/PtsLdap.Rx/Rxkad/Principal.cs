namespace PtsLdap.Rx.Rxkad;

/// <summary>
/// A Kerberos client under its AFS name, such as <c>ana.admin</c>. In the name and in the realm, each character stands
/// for one byte.
/// </summary>
/// <param name="Realm">It is empty only in a ticket that the holder of the service's key made for itself.</param>
public sealed record Principal(string Name, string Realm)
{
    private const int MaxPartLength = 63;

    // The instance of each of these services is a host's name, of which AFS keeps only the first label.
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

    /// <summary>
    /// Parses a principal as Kerberos prints it. Returns null if it has no AFS name, no realm, or a character that
    /// had to be escaped.
    /// </summary>
    public static Principal? TryParse(string text, bool allowDotted)
    {
        var bytesAsText = Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(text));
        if (bytesAsText.Contains('\\'))
        {
            return null;
        }

        if (bytesAsText.Split('@') is not [var name, var realm] || realm.Length == 0)
        {
            return null;
        }

        try
        {
            return Of(name.Split('/'), realm, allowDotted);
        }
        catch (RxkadException)
        {
            return null;
        }
    }

    /// <summary>File servers map names by the same rules, so that a principal is the same user to both.</summary>
    /// <exception cref="RxkadException">The principal has no AFS name, or its name is not allowed.</exception>
    internal static Principal Of(string[] parts, string realm, bool allowDotted)
    {
        var isDotted = parts.Length > 0 && parts[0].Contains('.');
        if (isDotted && !allowDotted)
        {
            throw new RxkadException(
                RxkadCode.BadTicket,
                "Its principal has a dot in its first part, and AFS cannot tell ana.admin from ana/admin. "
                    + "See Afs.AllowDottedPrincipals."
            );
        }

        var name = parts.Length switch
        {
            1 => parts[0],
            2 => JoinNameAndInstance(parts[0], parts[1]),
            _ => throw NoAfsName(),
        };
        var isValidName = name.Length > 0 && name.Split('.').All(IsValidPart);
        if (!isValidName || !IsValidPart(realm))
        {
            throw NoAfsName();
        }

        return new Principal(name, realm);
    }

    private static string JoinNameAndInstance(string name, string instance)
    {
        var dropsInstance = name is "kadmin" or "zephyr";
        if (dropsInstance)
        {
            return name;
        }

        if (HostServices.Contains(name))
        {
            return JoinServiceAndHost(name, instance);
        }

        if (name.Length == 0 || instance.Length == 0)
        {
            throw NoAfsName();
        }

        return $"{name}.{instance}";
    }

    private static string JoinServiceAndHost(string service, string host)
    {
        var firstLabelLength = host.IndexOf('.');
        if (firstLabelLength <= 0)
        {
            throw NoAfsName();
        }

        // AFS uses the names of Kerberos 4, in which the host service is called rcmd.
        var afsService = service == "host" ? "rcmd" : service;
        return $"{afsService}.{host[..firstLabelLength]}";
    }

    /// <summary>OpenAFS cuts long parts short, which could turn one principal into another.</summary>
    private static bool IsValidPart(string part) => part.Length <= MaxPartLength && !part.Contains('\0');

    private static RxkadException NoAfsName() => new(RxkadCode.BadTicket, "Its principal has no AFS name.");
}
