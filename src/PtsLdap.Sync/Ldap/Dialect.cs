namespace PtsLdap.Sync;

/// <summary>The names and habits in which the three kinds of directory differ.</summary>
/// <param name="MarkerAttribute">An attribute of the stock schema that holds an entry's AFS id.</param>
/// <param name="NeedsMember">Whether a group must have a member. The empty DN then stands in an empty group.</param>
internal sealed record Dialect(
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
    private static readonly Dialect OpenLdap = new(
        "groupOfNames",
        "applicationProcess",
        "owner",
        "ou",
        "uid",
        Filter.Everything,
        "entryUUID",
        NeedsMember: true
    );

    private static readonly Dialect Ds389 = OpenLdap with { UuidAttribute = "nsUniqueId", NeedsMember = false };

    private static readonly Dialect ActiveDirectory = new(
        "group",
        "contact",
        "managedBy",
        "adminDescription",
        "sAMAccountName",
        Filter.Parse("(&(objectCategory=person)(objectClass=user))"),
        "objectGUID",
        NeedsMember: false
    );

    public bool IsActiveDirectory => ReferenceEquals(this, ActiveDirectory);

    /// <summary>managedBy takes a user or a group, and no contact.</summary>
    public bool StandInCanOwn => !IsActiveDirectory;

    /// <summary>The class of a container that is named by cn.</summary>
    public string ContainerClass =>
        IsActiveDirectory ? "container"
        : NeedsMember ? "organizationalRole"
        : "nsContainer";

    public static Dialect Of(DirectoryKind kind) =>
        kind switch
        {
            DirectoryKind.ActiveDirectory => ActiveDirectory,
            DirectoryKind.Ds389 => Ds389,
            _ => OpenLdap,
        };
}
