using System.Globalization;
using System.Text.RegularExpressions;

namespace PtsLdap.Sync;

/// <summary>Where published entries stand, which attributes they have, and how they are known again.</summary>
internal sealed partial class Layout
{
    public const string Description = "description";
    public const string Audience = "businessCategory";
    public const string AccountName = "sAMAccountName";
    public const string Gid = "gidNumber";

    private const string UniversalSecurityGroup = "-2147483640";
    private const string UniversalDistributionGroup = "8";

    private readonly string[][] _fields;
    private readonly Dn[] _containers;

    public Layout(Dialect dialect, PublishSettings settings)
    {
        (Dialect, Settings, Base) = (dialect, settings, Dn.Parse(settings.Base?.Trim() ?? ""));
        _containers = [Base.Child("ou", "members"), Base.Child("ou", "groups"), Base.Child("ou", "posix")];
        _fields =
        [
            [Description, dialect.Marker],
            [Description, dialect.Marker, dialect.IsActiveDirectory ? AccountName : Audience, dialect.Owner],
            [Description, Gid],
        ];
        Attributes = ["objectClass", "member", "memberUid", .. _fields.SelectMany(fields => fields).Distinct()];
    }

    public Dialect Dialect { get; }

    public PublishSettings Settings { get; }

    public Dn Base { get; }

    /// <summary>What must be read of an entry to recognise and compare it.</summary>
    public IReadOnlyList<string> Attributes { get; }

    public IEnumerable<Shape> GroupShapes => Settings.PosixGroups ? [Shape.Group, Shape.PosixGroup] : [Shape.Group];

    /// <summary>The entries that hold the others, parents first.</summary>
    public IEnumerable<Dn> Containers => [Base, .. GroupShapes.Append(Shape.StandIn).Select(ContainerOf)];

    public static string MemberAttribute(Shape shape) => shape == Shape.PosixGroup ? "memberUid" : "member";

    public static string MarkerOf(EntryId id) => $"ptsldap:{id}";

    /// <summary>Begins with the id, so that the entry is still known if someone removes its marker.</summary>
    public static string DescriptionOf(EntryId id, string rest) => $"PtsLdap: AFS id {id}, {rest}";

    /// <summary>The AFS id that an entry carries; null if it was not published by PtsLdap.</summary>
    public static int? IdMarkedOn(LdapEntry entry, Dialect dialect) =>
        entry[dialect.Marker]
            .Concat(entry[Description])
            .Select(value => Mark().Match(value))
            .FirstOrDefault(match => match.Success)
            is { } mark
        && int.TryParse(mark.Groups["id"].ValueSpan, CultureInfo.InvariantCulture, out var id)
            ? id
            : null;

    public Dn ContainerOf(Shape shape) => _containers[(int)shape];

    public bool Holds(Dn dn) => dn.IsWithin(Base) && _containers.Any(dn.IsWithin);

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
        if (IdMarkedOn(entry, Dialect) is not { } id)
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
            [.. FieldsOf(found).Select(field => entry[field].Select(field == Dialect.Owner ? dnOf : Text).ToArray())],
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

    [GeneratedRegex(@"^(ptsldap:(?<id>-?[0-9]+)\z|PtsLdap: AFS id (?<id>-?[0-9]+),)")]
    private static partial Regex Mark();
}
