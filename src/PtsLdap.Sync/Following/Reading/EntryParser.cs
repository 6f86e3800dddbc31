using System.Buffers.Binary;
using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Reading;

/// <summary>Turns the search results of one read into mirrored entries.</summary>
internal sealed class EntryParser(Dialect dialect)
{
    // OpenLDAP's dynlist overlay makes members from a URL, which only an entry of these classes can hold.
    private static readonly string[] ClassesWithUrls = ["groupOfURLs", "labeledURIObject", "extensibleObject"];

    // Groups name the same people again and again, so each spelling of a DN is parsed and kept once.
    private readonly Dictionary<string, LdapValue> _parsedDns = [];

    /// <summary>What must be read of a group, apart from its name.</summary>
    public string[] GroupAttributes =>
        [
            dialect.UuidAttribute,
            dialect.ChangeAttribute,
            "objectClass",
            "member",
            "uniqueMember",
            "memberUid",
            dialect.MarkerAttribute,
            PublishedMarker.DescriptionAttribute,
            .. dialect.IsActiveDirectory ? ["objectSid", MirroredEntry.GroupTypeAttribute] : new[] { "gidNumber" },
        ];

    /// <summary>What must be read of a person, apart from the login and the id.</summary>
    public string[] PersonAttributes =>
        [
            dialect.UuidAttribute,
            dialect.ChangeAttribute,
            "objectClass",
            dialect.PrimaryGroupAttribute,
            .. AccountTerm.Attributes,
        ];

    /// <summary>Lets the members of groups share the DNs of people who have been read.</summary>
    public void ReuseDns(IEnumerable<MirroredEntry> people)
    {
        foreach (var person in people)
        {
            _parsedDns[person.Dn.Text] = person.Dn;
        }
    }

    /// <param name="idAttribute">The attribute that gives a person's AFS id, if the settings name one.</param>
    public MirroredEntry PersonOf(LdapEntry entry, string[] logins, string? idAttribute, DateTime now)
    {
        var term = AccountTerm.Of(entry);
        return new MirroredEntry(dialect.UuidOf(entry) ?? "", entry.Dn, IsGroup: false, logins)
        {
            MappedId = idAttribute is not null && entry[idAttribute] is [var only] ? only : null,
            Tags = [.. entry[dialect.PrimaryGroupAttribute].Select(MemberValue.PrimaryGroup)],
            Term = term,
            IsDisabled = term.TurnsAwayAt(now),
        };
    }

    public MirroredEntry GroupOf(LdapEntry entry, string[] names) =>
        new(dialect.UuidOf(entry) ?? "", entry.Dn, IsGroup: true, names)
        {
            Members = MembersOf(entry),
            // The sign bit of groupType marks a security group.
            IsDistributionGroup = entry[MirroredEntry.GroupTypeAttribute] is [var type] && !type.StartsWith('-'),
            IsDynamic = ClassesWithUrls.Any(entry.HasClass),
            Description = DescriptionOf(entry),
        };

    /// <param name="hidden">The group's attributes that the account may not read, or null.</param>
    public MirroredEntry WithHidden(MirroredEntry group, string[]? hidden) =>
        hidden is null
            ? group
            : group with
            {
                Unreadable = hidden,
                MayHaveOtherMembers = hidden.Except([dialect.ChangeAttribute, dialect.UuidAttribute]).Any(),
            };

    /// <summary>Several values are sorted, because replicas may give them in different orders.</summary>
    private static string? DescriptionOf(LdapEntry group)
    {
        var values = group[PublishedMarker.DescriptionAttribute].Order(StringComparer.Ordinal);
        return Descriptions.CleanAndShorten(string.Join("; ", values));
    }

    /// <summary>A uniqueMember may end in a bit string such as #'0101'B, which is no part of the DN.</summary>
    private static string DnOfUniqueMember(string value)
    {
        if (!value.EndsWith("'B", StringComparison.Ordinal))
        {
            return value;
        }

        var endOfDn = value.LastIndexOf("#'", StringComparison.Ordinal);
        return endOfDn > 0 ? value[..endOfDn] : value;
    }

    private LdapValue[] MembersOf(LdapEntry group)
    {
        var dnTexts = group["member"].Concat(group["uniqueMember"].Select(DnOfUniqueMember));
        var logins = group["memberUid"].Select(MemberValue.Login);
        var tags = NumbersOf(group)
            .SelectMany(number => new[] { MemberValue.PrimaryGroup(number), MemberValue.UnknownPrimaryGroup });
        return [.. dnTexts.Select(ParseDn), .. logins, .. tags];
    }

    /// <summary>The number by which people name a group as their primary one, if it can be that.</summary>
    private IEnumerable<string> NumbersOf(LdapEntry group)
    {
        if (!dialect.IsActiveDirectory)
        {
            return group.HasClass("posixGroup") ? group["gidNumber"] : [];
        }

        var sids = group["objectSid"].Select(Convert.FromBase64String);
        var relativeIds = sids.Select(sid => BinaryPrimitives.ReadUInt32LittleEndian(sid.AsSpan(^sizeof(uint))));
        return relativeIds.Select(id => id.ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>A value that is no DN becomes the empty DN, which names nobody.</summary>
    private LdapValue ParseDn(string text)
    {
        if (!_parsedDns.TryGetValue(text, out var dn))
        {
            dn = Dn.TryParse(text) ?? Dn.Root;
            _parsedDns[text] = dn;
        }

        return dn;
    }
}
