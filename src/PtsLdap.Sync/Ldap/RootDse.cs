namespace PtsLdap.Sync.Ldap;

/// <summary>What a server says of itself in its root DSE, which is the entry with the empty DN (RFC 4512).</summary>
/// <param name="Kind">Null if the server is of no kind that is known, or hides its root DSE.</param>
/// <param name="NamingContexts">The top entry of each tree that the server holds.</param>
/// <param name="SchemaDn">The entry that describes the schema.</param>
internal sealed record RootDse(DirectoryKind? Kind, IReadOnlyList<Dn> NamingContexts, Dn? SchemaDn)
{
    // LDAP_CAP_ACTIVE_DIRECTORY_OID, which Samba announces too.
    private const string ActiveDirectoryCapability = "1.2.840.113556.1.4.800";

    public static string[] Attributes { get; } =
    ["objectClass", "vendorVersion", "supportedCapabilities", "namingContexts", "subschemaSubentry"];

    /// <param name="entry">Null if the server shows no root DSE.</param>
    public static RootDse From(LdapEntry? entry)
    {
        if (entry is null)
        {
            return new RootDse(Kind: null, NamingContexts: [], SchemaDn: null);
        }

        var namingContexts = entry["namingContexts"].Select(Dn.TryParse).OfType<Dn>();
        var schemaDn = entry["subschemaSubentry"].Select(Dn.TryParse).FirstOrDefault();
        return new RootDse(KindOf(entry), [.. namingContexts], schemaDn);
    }

    /// <summary>The name of a kind, as the settings spell it.</summary>
    public static string NameOf(DirectoryKind kind) => kind == DirectoryKind.Ds389 ? "389" : kind.ToString();

    /// <summary>The tree that holds a DN, or null if the server names none that does.</summary>
    public Dn? NamingContextOf(Dn dn) => NamingContexts.Where(dn.IsWithin).MaxBy(context => context.Text.Length);

    /// <summary>Says what to do if Directory.Kind contradicts the server, and otherwise gives null.</summary>
    public string? ObjectionTo(DirectoryKind setting)
    {
        if (setting == DirectoryKind.Detect || Kind is not { } kind || kind == setting)
        {
            return null;
        }

        return $"Directory.Kind is {NameOf(setting)}, but the server says that it is {NameOf(kind)}. "
            + "Remove the setting, and the kind is detected.";
    }

    private static DirectoryKind? KindOf(LdapEntry entry)
    {
        if (entry["supportedCapabilities"].Contains(ActiveDirectoryCapability))
        {
            return DirectoryKind.ActiveDirectory;
        }

        // FreeIPA and Red Hat Directory Server give this version too.
        if (entry["vendorVersion"].Any(version => version.StartsWith("389-Directory", StringComparison.Ordinal)))
        {
            return DirectoryKind.Ds389;
        }

        var isOpenLdap = entry["objectClass"].Contains("OpenLDAProotDSE", StringComparer.OrdinalIgnoreCase);
        return isOpenLdap ? DirectoryKind.OpenLdap : null;
    }
}
