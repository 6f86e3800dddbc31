namespace PtsLdap.Sync.Ldap;

/// <summary>The schema and behaviour in which OpenLDAP, 389 Directory Server and Active Directory differ.</summary>
/// <param name="GroupClass">The object class of a published group.</param>
/// <param name="StandInClass">
/// The object class of a stand-in. That is an entry which PtsLdap publishes for a member who has no entry of their own
/// in the directory, such as a machine.
/// </param>
/// <param name="OwnerAttribute">The attribute that holds the DN of a group's owner.</param>
/// <param name="MarkerAttribute">An attribute of the stock schema that holds a published entry's AFS id.</param>
/// <param name="PersonAttribute">The attribute that holds a person's AFS name, unless the settings name one.</param>
/// <param name="PeopleFilter">Every person's entry matches this filter.</param>
/// <param name="UuidAttribute">The attribute that identifies an entry for life, even when its DN changes.</param>
/// <param name="NeedsMember">Whether a group must have a member. An empty group then lists the empty DN.</param>
internal sealed record Dialect(
    DirectoryKind Kind,
    string GroupClass,
    string StandInClass,
    string OwnerAttribute,
    string MarkerAttribute,
    string PersonAttribute,
    Filter PeopleFilter,
    string UuidAttribute,
    bool NeedsMember
)
{
    private const int MaxUuidLength = 64;

    // An alias has the login of the entry at which it points, and is no second person.
    private static readonly Dialect OpenLdap = new(
        DirectoryKind.OpenLdap,
        GroupClass: "groupOfNames",
        StandInClass: "applicationProcess",
        OwnerAttribute: "owner",
        MarkerAttribute: "ou",
        PersonAttribute: "uid",
        PeopleFilter: Filter.Parse("(!(objectClass=alias))"),
        UuidAttribute: "entryUUID",
        NeedsMember: true
    );

    private static readonly Dialect Ds389 = OpenLdap with
    {
        Kind = DirectoryKind.Ds389,
        UuidAttribute = "nsUniqueId",
        NeedsMember = false,
    };

    private static readonly Dialect ActiveDirectory = new(
        DirectoryKind.ActiveDirectory,
        GroupClass: "group",
        StandInClass: "contact",
        OwnerAttribute: "managedBy",
        MarkerAttribute: "adminDescription",
        PersonAttribute: "sAMAccountName",
        PeopleFilter: Filter.Parse("(&(objectCategory=person)(objectClass=user))"),
        UuidAttribute: "objectGUID",
        NeedsMember: false
    );

    public bool IsActiveDirectory => Kind == DirectoryKind.ActiveDirectory;

    /// <summary>The attribute by which a search finds the entries that have changed.</summary>
    public string ChangeAttribute => IsActiveDirectory ? "uSNChanged" : "modifyTimestamp";

    /// <summary>The attribute by which a person names a group that does not list them.</summary>
    public string PrimaryGroupAttribute => IsActiveDirectory ? "primaryGroupID" : "gidNumber";

    /// <summary>Whether a stand-in can own a group. Active Directory's managedBy cannot name a contact.</summary>
    public bool StandInCanOwn => !IsActiveDirectory;

    /// <summary>The object class of a container whose RDN is a cn.</summary>
    public string ContainerClass
    {
        get
        {
            if (IsActiveDirectory)
            {
                return "container";
            }

            return Kind == DirectoryKind.OpenLdap ? "organizationalRole" : "nsContainer";
        }
    }

    public static Dialect Of(DirectoryKind kind) =>
        kind switch
        {
            DirectoryKind.ActiveDirectory => ActiveDirectory,
            DirectoryKind.Ds389 => Ds389,
            _ => OpenLdap,
        };

    /// <summary>Gives an entry's UUID in small letters, or null if it is missing or all zeros.</summary>
    public string? UuidOf(LdapEntry entry)
    {
        if (entry[UuidAttribute] is not [var uuid])
        {
            return null;
        }

        var isUsable = uuid.Length <= MaxUuidLength && uuid.AsSpan().ContainsAnyExcept("0- ");
        return isUsable ? uuid.ToLowerInvariant() : null;
    }

    public Filter WithUuid(string uuid) =>
        IsActiveDirectory
            ? Filter.Equal(UuidAttribute, Guid.Parse(uuid).ToByteArray())
            : Filter.Equal(UuidAttribute, uuid);

    /// <summary>
    /// 389 DS gives entries both an nsUniqueId and an entryUUID. A cell that has taken it for OpenLDAP is linked by
    /// entryUUID, and must stay so, or every user would seem to be another person.
    /// </summary>
    public Dialect ForLinksOf(Cell cell)
    {
        if (Kind != DirectoryKind.Ds389)
        {
            return this;
        }

        // An entryUUID has the usual form of a UUID, and an nsUniqueId has four groups of eight digits.
        var links = cell.Entries.Select(entry => entry.LinkOrMatch).OfType<DirectoryLink>();
        var uuids = links.Where(link => link.Departed is null && !link.IsToNobody).Select(link => link.Uuid).ToList();
        var entryUuids = uuids.Count(uuid => Guid.TryParseExact(uuid, "D", out _));
        var mostAreEntryUuids = entryUuids > uuids.Count - entryUuids;
        return mostAreEntryUuids ? this with { UuidAttribute = OpenLdap.UuidAttribute } : this;
    }
}
