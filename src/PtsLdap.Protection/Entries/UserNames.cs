namespace PtsLdap.Protection.Entries;

/// <summary>Tells from a user's name whether it stands for a person, a Kerberos instance, a service or a machine.</summary>
public static class UserNames
{
    private const int DotsInIpAddress = 3;

    // A principal such as nfs/files.example.com is the AFS user nfs.files. Kerberos's host service is rcmd in AFS.
    private static readonly HashSet<string> Services =
    [
        "afs",
        "cifs",
        "daemon",
        "ftp",
        "host",
        "http",
        "imap",
        "irc",
        "ldap",
        "news",
        "nfs",
        "pop",
        "rcmd",
        "service",
        "smtp",
    ];

    /// <summary>Whether an entry is a local user, and no machine.</summary>
    public static bool CanBeAPerson(Entry entry)
    {
        var isLocalUser = entry.Id.IsUser && entry.Id != EntryId.Anonymous && !entry.Name.IsForeign;
        return isLocalUser && !IsMachine(entry.Name);
    }

    /// <summary>In AFS, a machine is a user whose name is an IPv4 address.</summary>
    public static bool IsMachine(EntryName name) =>
        name.Bytes.Count((byte)'.') == DotsInIpAddress && IPAddress.IsValidUtf8(name.Bytes);

    public static bool IsService(EntryName name) =>
        name.ToString().Split('.') is [var first, _, ..] && Services.Contains(first);

    /// <summary>
    /// The login whose Kerberos instance a name would be: ana for ana.admin, which is the principal ana/admin. It is
    /// null for a service, a machine, and a name without a dot.
    /// </summary>
    public static EntryName? LoginBeforeInstance(EntryName name)
    {
        var lastDot = name.Bytes.LastIndexOf((byte)'.');
        var canBeInstance = lastDot > 0 && !IsMachine(name) && !IsService(name);
        return canBeInstance ? EntryName.TryCreate(name.Bytes[..lastDot]) : null;
    }
}
