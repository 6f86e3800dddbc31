using System.Globalization;

namespace PtsLdap.Sync.Following;

/// <summary>Turns the search results of one read into mirrored entries.</summary>
/// <param name="idAttribute">The attribute that gives a person's AFS id, if the settings name one.</param>
internal sealed class EntryParser(Dialect dialect, string? idAttribute)
{
    private const int MaxUuidLength = 64;

    // This is the bit ACCOUNTDISABLE of Active Directory's userAccountControl.
    private const int AccountDisabled = 2;

    // OpenLDAP's password policy gives this time to an account that only an administrator can unlock.
    private const string LockedForEver = "000001010000Z";

    // Groups name the same people again and again, so each spelling of a DN is parsed and kept once.
    private readonly Dictionary<string, LdapValue> _parsedDns = [];

    /// <summary>The latest modifyTimestamp among the entries that were parsed.</summary>
    public DateTime NewestModified { get; private set; }

    /// <summary>Lets the members of groups share the DNs of people who have been read.</summary>
    public void ReuseDns(IEnumerable<MirroredEntry> people)
    {
        foreach (var person in people)
        {
            _parsedDns[person.Dn.Text] = person.Dn;
        }
    }

    /// <summary>Gives the UUID in small letters, or null if it is missing or all zeros.</summary>
    public string? UuidOf(LdapEntry entry)
    {
        if (entry[dialect.UuidAttribute] is not [var uuid])
        {
            return null;
        }

        var isUsable = uuid.Length <= MaxUuidLength && uuid.AsSpan().ContainsAnyExcept("0- ");
        return isUsable ? uuid.ToLowerInvariant() : null;
    }

    public MirroredEntry Parse(LdapEntry entry, FollowedSearch search)
    {
        var modified = Watermark.ModifiedTimeOf(entry);
        if (modified > NewestModified)
        {
            NewestModified = modified;
        }

        var uuid = UuidOf(entry) ?? "";
        var names = entry[search.NameAttribute];
        if (search.IsForGroups)
        {
            return new MirroredEntry(
                uuid,
                entry.Dn,
                IsGroup: true,
                names,
                MappedId: null,
                IsDisabled: false,
                MembersOf(entry)
            )
            {
                Description = DescriptionOf(entry),
            };
        }

        return new MirroredEntry(
            uuid,
            entry.Dn,
            IsGroup: false,
            names,
            MappedIdOf(entry),
            IsDisabled(entry),
            Members: []
        );
    }

    public LdapValue[] MembersOf(LdapEntry group)
    {
        var dnTexts = group["member"].Concat(group["uniqueMember"].Select(DnOfUniqueMember));
        var logins = group["memberUid"].Select(AfsNames.LoginValue);
        return [.. dnTexts.Select(ParseDn), .. logins];
    }

    /// <summary>Several values are sorted, because replicas may give them in different orders.</summary>
    private static string? DescriptionOf(LdapEntry group)
    {
        var values = group[PublishedMarker.DescriptionAttribute].Order(StringComparer.Ordinal);
        return Descriptions.CleanAndShorten(string.Join("; ", values));
    }

    private static bool IsDisabled(LdapEntry person)
    {
        var inActiveDirectory = person["userAccountControl"].Any(HasDisabledBit);
        var in389 = person["nsAccountLock"].Contains("true", StringComparer.OrdinalIgnoreCase);
        var inOpenLdap = person["pwdAccountLockedTime"].Contains(LockedForEver);
        return inActiveDirectory || in389 || inOpenLdap;
    }

    private static bool HasDisabledBit(string flags) =>
        long.TryParse(flags, CultureInfo.InvariantCulture, out var bits) && (bits & AccountDisabled) != 0;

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

    private string? MappedIdOf(LdapEntry person) =>
        idAttribute is not null && person[idAttribute] is [var only] ? only : null;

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
