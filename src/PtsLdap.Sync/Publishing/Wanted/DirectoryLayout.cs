namespace PtsLdap.Sync.Publishing;

/// <summary>Says where published entries are, which attributes they have, and how they are recognised.</summary>
internal sealed class DirectoryLayout
{
    public const string DescriptionAttribute = PublishedMarker.DescriptionAttribute;

    /// <summary>Says who may list a group's members. The access rules in schema/ldap depend on it.</summary>
    public const string AudienceAttribute = "businessCategory";

    public const string AccountNameAttribute = "sAMAccountName";
    public const string GidAttribute = "gidNumber";

    /// <summary>The empty DN. It is the only member of an empty group where the schema demands a member.</summary>
    public const string PlaceholderMember = "";

    // These are values of Active Directory's groupType.
    private const string UniversalSecurityGroup = "-2147483640";
    private const string UniversalDistributionGroup = "8";

    private readonly PublishedContainers _containers;
    private readonly string[] _standInFields;
    private readonly string[] _groupFields;
    private readonly string[] _posixGroupFields;

    public DirectoryLayout(Dialect dialect, PublishSettings settings)
    {
        Dialect = dialect;
        Settings = settings;
        _containers = new PublishedContainers(settings);

        var accountNameOrAudience = dialect.IsActiveDirectory ? AccountNameAttribute : AudienceAttribute;
        _standInFields = [DescriptionAttribute, dialect.MarkerAttribute];
        _groupFields = [DescriptionAttribute, dialect.MarkerAttribute, accountNameOrAudience, dialect.OwnerAttribute];
        _posixGroupFields = [DescriptionAttribute, GidAttribute];

        var allFields = _standInFields.Union(_groupFields).Union(_posixGroupFields);
        Attributes = ["objectClass", "member", "memberUid", .. allFields];
    }

    public Dialect Dialect { get; }

    public PublishSettings Settings { get; }

    public Dn Base => _containers.Base;

    /// <summary>The attributes that must be read to recognise an entry and to compare it.</summary>
    public IReadOnlyList<string> Attributes { get; }

    /// <summary>The kinds of entry that each group is published as.</summary>
    public IEnumerable<PublishedKind> GroupKinds =>
        Settings.PosixGroups ? [PublishedKind.Group, PublishedKind.PosixGroup] : [PublishedKind.Group];

    /// <summary>The entries that hold the others, parents first.</summary>
    public IEnumerable<Dn> Containers => [Base, .. GroupKinds.Append(PublishedKind.StandIn).Select(ContainerOf)];

    public static string MemberAttribute(PublishedKind kind) =>
        kind == PublishedKind.PosixGroup ? "memberUid" : "member";

    public Dn ContainerOf(PublishedKind kind) =>
        kind switch
        {
            PublishedKind.StandIn => _containers.StandIns,
            PublishedKind.Group => _containers.Groups,
            _ => _containers.PosixGroups,
        };

    /// <summary>Whether a DN is in the container of one of the kinds, and not merely under the base.</summary>
    public bool IsInContainer(Dn dn) => _containers.Contains(dn);

    /// <summary>The fields of a kind of entry: the attributes, other than the members, that are kept right.</summary>
    public IReadOnlyList<string> FieldsOf(PublishedKind kind) =>
        kind switch
        {
            PublishedKind.StandIn => _standInFields,
            PublishedKind.Group => _groupFields,
            _ => _posixGroupFields,
        };

    /// <summary>Whether an entry without members must hold <see cref="PlaceholderMember"/>.</summary>
    public bool NeedsPlaceholder(PublishedKind kind) => kind == PublishedKind.Group && Dialect.NeedsMember;

    /// <summary>389 DS needs no placeholder, but has one where it was once taken for OpenLDAP.</summary>
    public bool MayHavePlaceholder(PublishedKind kind) => kind == PublishedKind.Group && !Dialect.IsActiveDirectory;

    public LdapAdd NewContainer(Dn dn)
    {
        var objectClass = dn.RdnType switch
        {
            "o" => "organization",
            "cn" => Dialect.ContainerClass,
            _ => "organizationalUnit",
        };
        return new LdapAdd(dn, [("objectClass", [objectClass]), (dn.RdnType, [dn.RdnValue])]);
    }

    /// <summary>The attributes that an entry gets when it is made, and that are never compared.</summary>
    public IEnumerable<(string Attribute, IReadOnlyList<string> Values)> FixedAttributesOf(PublishedEntry entry)
    {
        yield return ("objectClass", ["top", ObjectClassOf(entry.Key.Kind)]);
        yield return ("cn", [entry.Dn.RdnValue]);
        if (Dialect.IsActiveDirectory && entry.Key.Kind == PublishedKind.Group)
        {
            yield return ("groupType", [Settings.SecurityGroups ? UniversalSecurityGroup : UniversalDistributionGroup]);
        }
    }

    /// <summary>Reads an entry of the directory as a published one. Gives null if PtsLdap did not publish it.</summary>
    /// <param name="parseDn">Reads a value that is a DN.</param>
    public PublishedEntry? Recognise(LdapEntry entry, Func<string, LdapValue> parseDn)
    {
        if (PublishedMarker.IdOn(entry, Dialect) is not { } number)
        {
            return null;
        }

        var id = new EntryId(number);
        if (KindOf(entry, id) is not { } kind)
        {
            return null;
        }

        var attributes = FieldsOf(kind);
        var fields = new LdapValue[attributes.Count][];
        for (var i = 0; i < fields.Length; i++)
        {
            var parseValue = attributes[i] == Dialect.OwnerAttribute ? parseDn : AsText;
            fields[i] = entry[attributes[i]].Select(parseValue).ToArray();
        }

        var parseMember = kind == PublishedKind.Group ? parseDn : AsText;
        var members = entry[MemberAttribute(kind)].Where(value => value != PlaceholderMember).Select(parseMember);
        return new PublishedEntry(new EntryKey(kind, id), entry.Dn, fields, members.ToArray());
    }

    private static LdapValue AsText(string value) => new(value);

    /// <summary>Gives null if the entry's object classes do not fit the AFS id that it carries.</summary>
    private PublishedKind? KindOf(LdapEntry entry, EntryId id)
    {
        PublishedKind[] kinds = id.IsUser ? [PublishedKind.StandIn] : [PublishedKind.Group, PublishedKind.PosixGroup];
        foreach (var kind in kinds)
        {
            if (entry["objectClass"].Contains(ObjectClassOf(kind), StringComparer.OrdinalIgnoreCase))
            {
                return kind;
            }
        }

        return null;
    }

    private string ObjectClassOf(PublishedKind kind) =>
        kind switch
        {
            PublishedKind.StandIn => Dialect.StandInClass,
            PublishedKind.Group => Dialect.GroupClass,
            _ => "posixGroup",
        };
}
