using PtsLdap.Sync.Ldap.Watching;

namespace PtsLdap.Sync.Publishing.Wanted;

/// <summary>Says where published entries are, which attributes they have, and how they are recognised.</summary>
internal sealed class DirectoryLayout
{
    public const string DescriptionAttribute = PublishedMarker.DescriptionAttribute;

    /// <summary>Says who may list a group's members. The access rules in schema/ldap depend on it.</summary>
    public const string AudienceAttribute = "businessCategory";

    public const string AccountNameAttribute = "sAMAccountName";
    public const string GroupTypeAttribute = "groupType";
    public const string LoginAttribute = "uid";
    public const string GidAttribute = "gidNumber";
    public const string MemberDnAttribute = "member";
    public const string MemberLoginAttribute = "memberUid";

    /// <summary>The empty DN. It is the only member of an empty group where the schema demands a member.</summary>
    public const string PlaceholderMember = "";

    private const string EditorAttribute = "modifiersName";

    // These are values of Active Directory's groupType.
    private const string UniversalSecurityGroup = "-2147483640";
    private const string UniversalDistributionGroup = "8";

    private readonly PublishedContainers _containers;
    private readonly string[] _standInFields;
    private readonly string[] _groupFields;
    private readonly string[] _posixGroupFields;

    public DirectoryLayout(Dialect dialect, PublishSettings settings, bool isRfc2307bis)
    {
        Dialect = dialect;
        Settings = settings;
        IsRfc2307bis = isRfc2307bis;
        _containers = new PublishedContainers(settings);

        string[] ofDialect = dialect.IsActiveDirectory
            ? [AccountNameAttribute, GroupTypeAttribute]
            : [AudienceAttribute];
        string[] login = StandInsHaveLogins ? [LoginAttribute] : [];
        _standInFields = [DescriptionAttribute, dialect.MarkerAttribute, .. login];
        _groupFields = [DescriptionAttribute, dialect.MarkerAttribute, .. ofDialect, dialect.OwnerAttribute];

        // The access rules for private members show the attribute member only where the audience is anyone.
        _posixGroupFields = isRfc2307bis
            ? [DescriptionAttribute, GidAttribute, AudienceAttribute]
            : [DescriptionAttribute, GidAttribute];

        var allFields = _standInFields.Union(_groupFields).Union(_posixGroupFields);
        StampAttributes =
            dialect.Kind == DirectoryKind.OpenLdap
                ? [ChangeFinder.PreciseStamp, EditorAttribute]
                : [dialect.ChangeAttribute, EditorAttribute];
        AttributesWithoutMembers = ["objectClass", .. allFields, .. StampAttributes];
        Attributes = [MemberDnAttribute, MemberLoginAttribute, .. AttributesWithoutMembers];
    }

    public Dialect Dialect { get; }

    public PublishSettings Settings { get; }

    /// <summary>Whether a posixGroup is also a groupOfNames, and names each member by DN as well as by login.</summary>
    public bool IsRfc2307bis { get; }

    /// <summary>389 DS needs no placeholder, but has one where it was once taken for OpenLDAP.</summary>
    public bool MayHavePlaceholder => !Dialect.IsActiveDirectory;

    /// <summary>In the followed directory, a second entry with a login would contest it. A contact of Active Directory has none.</summary>
    public bool StandInsHaveLogins => Settings.IsElsewhere && !Dialect.IsActiveDirectory;

    public Dn Base => _containers.Base;

    /// <summary>The attributes that must be read to recognise an entry and to compare it.</summary>
    public IReadOnlyList<string> Attributes { get; }

    public IReadOnlyList<string> AttributesWithoutMembers { get; }

    public IReadOnlyList<string> StampAttributes { get; }

    /// <summary>The kinds of entry that each group is published as.</summary>
    public IEnumerable<PublishedKind> GroupKinds =>
        Settings.PosixGroups ? [PublishedKind.Group, PublishedKind.PosixGroup] : [PublishedKind.Group];

    /// <summary>The entries that hold the others, parents first.</summary>
    public IEnumerable<Dn> Containers => [Base, .. GroupKinds.Append(PublishedKind.StandIn).Select(ContainerOf)];

    public static string MemberAttribute(PublishedKind kind, LdapValue member) =>
        kind == PublishedKind.PosixGroup && member is not Dn ? MemberLoginAttribute : MemberDnAttribute;

    public static string GroupType(bool isSecurityGroup) =>
        isSecurityGroup ? UniversalSecurityGroup : UniversalDistributionGroup;

    public string StampOf(LdapEntry entry) =>
        string.Join(' ', StampAttributes.SelectMany(attribute => entry[attribute]));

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
    public bool NeedsPlaceholder(PublishedKind kind) => HasGroupClass(kind) && Dialect.NeedsMember;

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
        string[] groupClass = HasGroupClass(entry.Key.Kind) ? [Dialect.GroupClass] : [];
        string[] loginClass = entry.Key.Kind == PublishedKind.StandIn && StandInsHaveLogins ? ["uidObject"] : [];
        yield return ("objectClass", ["top", .. groupClass.Union([ObjectClassOf(entry.Key.Kind)]), .. loginClass]);
        yield return ("cn", [entry.Dn.RdnValue]);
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

        return ReadAs(new EntryKey(kind, id), entry, parseDn);
    }

    /// <summary>Whether an entry has the object class of a kind, so that it could be published as one.</summary>
    public bool Fits(LdapEntry entry, PublishedKind kind) =>
        entry["objectClass"].Contains(ObjectClassOf(kind), StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads an entry of the directory as the published one with a key, whatever id it carries.</summary>
    public PublishedEntry ReadAs(EntryKey key, LdapEntry entry, Func<string, LdapValue> parseDn)
    {
        var kind = key.Kind;
        var attributes = FieldsOf(kind);
        var fields = new LdapValue[attributes.Count][];
        for (var i = 0; i < fields.Length; i++)
        {
            var parseValue = attributes[i] == Dialect.OwnerAttribute ? parseDn : AsText;
            fields[i] = ValuesToCompare(entry, attributes[i]).Select(parseValue).ToArray();
        }

        var dns = entry[MemberDnAttribute].Where(value => value != PlaceholderMember).Select(parseDn);
        var logins = kind == PublishedKind.PosixGroup ? entry[MemberLoginAttribute].Select(AsText) : [];
        return new PublishedEntry(key, entry.Dn, fields, dns.Concat(logins).ToArray())
        {
            LacksGroupClass = HasGroupClass(kind) && !Fits(entry, PublishedKind.Group),
            Stamp = StampOf(entry),
            Editor = entry[EditorAttribute].FirstOrDefault(),
        };
    }

    public string ObjectClassOf(PublishedKind kind) =>
        kind switch
        {
            PublishedKind.StandIn => Dialect.StandInClass,
            PublishedKind.Group => Dialect.GroupClass,
            _ => "posixGroup",
        };

    /// <summary>An adopted group may keep its scope, so only the highest bit of groupType counts: the sign.</summary>
    private static string[] ValuesToCompare(LdapEntry entry, string attribute) =>
        attribute == GroupTypeAttribute
            ? Array.ConvertAll(entry[attribute], type => GroupType(isSecurityGroup: type.StartsWith('-')))
            : MarkerFirst(entry[attribute]);

    /// <summary>A server may give the values of an attribute in any order.</summary>
    private static string[] MarkerFirst(string[] values) =>
        values.Length < 2 ? values : [.. values.OrderByDescending(PublishedMarker.IsMarker)];

    private static LdapValue AsText(string value) => new(value);

    private bool HasGroupClass(PublishedKind kind) =>
        kind == PublishedKind.Group || (kind == PublishedKind.PosixGroup && IsRfc2307bis);

    /// <summary>Gives null if the entry's object classes do not fit the AFS id that it carries.</summary>
    private PublishedKind? KindOf(LdapEntry entry, EntryId id)
    {
        if (id.IsUser)
        {
            return Fits(entry, PublishedKind.StandIn) ? PublishedKind.StandIn : null;
        }

        // An entry may have the classes of both kinds. It is then a group if it is marked as one, or lies among them.
        var isGroup = Fits(entry, PublishedKind.Group);
        var isMarkedAsGroup = entry[Dialect.MarkerAttribute].Length > 0 || entry.Dn.IsWithin(_containers.Groups);
        if (Fits(entry, PublishedKind.PosixGroup) && !(isGroup && isMarkedAsGroup))
        {
            return PublishedKind.PosixGroup;
        }

        return isGroup ? PublishedKind.Group : null;
    }
}
