namespace PtsLdap.Sync.Publishing;

/// <summary>Where published entries stand, which attributes they have, and how they are known again.</summary>
internal sealed class DirectoryLayout
{
    public const string DescriptionAttribute = PublishedMarker.DescriptionAttribute;
    public const string AudienceAttribute = "businessCategory";
    public const string AccountNameAttribute = "sAMAccountName";
    public const string GidAttribute = "gidNumber";

    private const string UniversalSecurityGroup = "-2147483640";
    private const string UniversalDistributionGroup = "8";

    private readonly string[][] _fields;
    private readonly PublishedContainers _containers;

    public DirectoryLayout(Dialect dialect, PublishSettings settings)
    {
        Dialect = dialect;
        Settings = settings;
        _containers = new PublishedContainers(settings);
        _fields =
        [
            [DescriptionAttribute, dialect.MarkerAttribute],
            [
                DescriptionAttribute,
                dialect.MarkerAttribute,
                dialect.IsActiveDirectory ? AccountNameAttribute : AudienceAttribute,
                dialect.OwnerAttribute,
            ],
            [DescriptionAttribute, GidAttribute],
        ];
        Attributes = ["objectClass", "member", "memberUid", .. _fields.SelectMany(fields => fields).Distinct()];
    }

    public Dialect Dialect { get; }

    public PublishSettings Settings { get; }

    public Dn Base => _containers.Base;

    /// <summary>What must be read of an entry to recognise and compare it.</summary>
    public IReadOnlyList<string> Attributes { get; }

    public IEnumerable<PublishedKind> GroupKinds =>
        Settings.PosixGroups ? [PublishedKind.Group, PublishedKind.PosixGroup] : [PublishedKind.Group];

    /// <summary>The entries that hold the others, parents first.</summary>
    public IEnumerable<Dn> Containers => [Base, .. GroupKinds.Append(PublishedKind.StandIn).Select(ContainerOf)];

    public static string MemberAttribute(PublishedKind shape) =>
        shape == PublishedKind.PosixGroup ? "memberUid" : "member";

    public Dn ContainerOf(PublishedKind shape) =>
        shape switch
        {
            PublishedKind.StandIn => _containers.StandIns,
            PublishedKind.Group => _containers.Groups,
            _ => _containers.PosixGroups,
        };

    public bool IsInContainer(Dn dn) => _containers.Contains(dn);

    public IReadOnlyList<string> FieldsOf(PublishedKind shape) => _fields[(int)shape];

    public bool NeedsPlaceholder(PublishedKind shape) => shape == PublishedKind.Group && Dialect.NeedsMember;

    public LdapAdd NewContainer(Dn dn) =>
        new(
            dn,
            [
                (
                    "objectClass",
                    [
                        dn.RdnType switch
                        {
                            "o" => "organization",
                            "cn" => Dialect.ContainerClass,
                            _ => "organizationalUnit",
                        },
                    ]
                ),
                (dn.RdnType, [dn.RdnValue]),
            ]
        );

    /// <summary>The attributes that an entry gets when it is made, and that are never compared.</summary>
    public IEnumerable<(string, IReadOnlyList<string>)> FixedAttributesOf(PublishedEntry listing)
    {
        yield return ("objectClass", ["top", ClassOf(listing.Key.Kind)]);
        yield return ("cn", [listing.Dn.RdnValue]);
        if (Dialect.IsActiveDirectory && listing.Key.Kind == PublishedKind.Group)
        {
            yield return ("groupType", [Settings.SecurityGroups ? UniversalSecurityGroup : UniversalDistributionGroup]);
        }
    }

    /// <summary>Null for an entry that was not published from here.</summary>
    /// <param name="dnOf">Reads a value that is a DN.</param>
    public PublishedEntry? Recognise(LdapEntry entry, Func<string, LdapValue> dnOf)
    {
        if (PublishedMarker.IdOn(entry, Dialect) is not { } id)
        {
            return null;
        }

        PublishedKind[] shapes = id > 0 ? [PublishedKind.StandIn] : [PublishedKind.Group, PublishedKind.PosixGroup];
        if (
            shapes
                .Where(shape => entry["objectClass"].Contains(ClassOf(shape), StringComparer.OrdinalIgnoreCase))
                .ToList()
            is not [var found, ..]
        )
        {
            return null;
        }

        return new PublishedEntry(
            new EntryKey(found, new EntryId(id)),
            entry.Dn,
            [
                .. FieldsOf(found)
                    .Select(field => entry[field].Select(field == Dialect.OwnerAttribute ? dnOf : Text).ToArray()),
            ],
            entry[MemberAttribute(found)]
                .Where(value => value.Length > 0)
                .Select(found == PublishedKind.Group ? dnOf : Text)
                .ToArray()
        );

        static LdapValue Text(string value) => new(value);
    }

    private string ClassOf(PublishedKind shape) =>
        shape switch
        {
            PublishedKind.StandIn => Dialect.StandInClass,
            PublishedKind.Group => Dialect.GroupClass,
            _ => "posixGroup",
        };
}
