namespace PtsLdap.Sync.Publishing;

/// <summary>Where published entries stand, which attributes they have, and how they are known again.</summary>
internal sealed class Layout
{
    public const string Description = PublishedMarker.DescriptionAttribute;
    public const string Audience = "businessCategory";
    public const string AccountName = "sAMAccountName";
    public const string Gid = "gidNumber";

    private const string UniversalSecurityGroup = "-2147483640";
    private const string UniversalDistributionGroup = "8";

    private readonly string[][] _fields;
    private readonly PublishedContainers _containers;

    public Layout(Dialect dialect, PublishSettings settings)
    {
        Dialect = dialect;
        Settings = settings;
        _containers = new PublishedContainers(settings);
        _fields =
        [
            [Description, dialect.MarkerAttribute],
            [
                Description,
                dialect.MarkerAttribute,
                dialect.IsActiveDirectory ? AccountName : Audience,
                dialect.OwnerAttribute,
            ],
            [Description, Gid],
        ];
        Attributes = ["objectClass", "member", "memberUid", .. _fields.SelectMany(fields => fields).Distinct()];
    }

    public Dialect Dialect { get; }

    public PublishSettings Settings { get; }

    public Dn Base => _containers.Base;

    /// <summary>What must be read of an entry to recognise and compare it.</summary>
    public IReadOnlyList<string> Attributes { get; }

    public IEnumerable<Shape> GroupShapes => Settings.PosixGroups ? [Shape.Group, Shape.PosixGroup] : [Shape.Group];

    /// <summary>The entries that hold the others, parents first.</summary>
    public IEnumerable<Dn> Containers => [Base, .. GroupShapes.Append(Shape.StandIn).Select(ContainerOf)];

    public static string MemberAttribute(Shape shape) => shape == Shape.PosixGroup ? "memberUid" : "member";

    public Dn ContainerOf(Shape shape) =>
        shape switch
        {
            Shape.StandIn => _containers.StandIns,
            Shape.Group => _containers.Groups,
            _ => _containers.PosixGroups,
        };

    public bool Holds(Dn dn) => _containers.Contains(dn);

    public IReadOnlyList<string> FieldsOf(Shape shape) => _fields[(int)shape];

    public bool NeedsPlaceholder(Shape shape) => shape == Shape.Group && Dialect.NeedsMember;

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
    public IEnumerable<(string, IReadOnlyList<string>)> Frame(Listing listing)
    {
        yield return ("objectClass", ["top", ClassOf(listing.Slot.Shape)]);
        yield return ("cn", [listing.Dn.RdnValue]);
        if (Dialect.IsActiveDirectory && listing.Slot.Shape == Shape.Group)
        {
            yield return ("groupType", [Settings.SecurityGroups ? UniversalSecurityGroup : UniversalDistributionGroup]);
        }
    }

    /// <summary>Null for an entry that was not published from here.</summary>
    /// <param name="dnOf">Reads a value that is a DN.</param>
    public Listing? Recognise(LdapEntry entry, Func<string, LdapValue> dnOf)
    {
        if (PublishedMarker.IdOn(entry, Dialect) is not { } id)
        {
            return null;
        }

        Shape[] shapes = id > 0 ? [Shape.StandIn] : [Shape.Group, Shape.PosixGroup];
        if (
            shapes
                .Where(shape => entry["objectClass"].Contains(ClassOf(shape), StringComparer.OrdinalIgnoreCase))
                .ToList()
            is not [var found, ..]
        )
        {
            return null;
        }

        return new Listing(
            new Slot(found, new EntryId(id)),
            entry.Dn,
            [
                .. FieldsOf(found)
                    .Select(field => entry[field].Select(field == Dialect.OwnerAttribute ? dnOf : Text).ToArray()),
            ],
            entry[MemberAttribute(found)]
                .Where(value => value.Length > 0)
                .Select(found == Shape.Group ? dnOf : Text)
                .ToArray()
        );

        static LdapValue Text(string value) => new(value);
    }

    private string ClassOf(Shape shape) =>
        shape switch
        {
            Shape.StandIn => Dialect.StandInClass,
            Shape.Group => Dialect.GroupClass,
            _ => "posixGroup",
        };
}
