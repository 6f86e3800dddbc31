using System.Buffers.Binary;

namespace PtsLdap.Sync.Ldap;

/// <summary>
/// Reads the access rules of an entry in Active Directory. MS-DTYP 2.4 has the layout. .NET's own reader works only on Windows.
/// </summary>
internal static class SecurityDescriptor
{
    public const string Attribute = "nTSecurityDescriptor";

    private const int ListOffsetAt = 16;
    private const int ListHeaderLength = 8;
    private const int RuleHeaderLength = 8;
    private const int GuidLength = 16;
    private const byte InheritOnly = 0x08;

    // These are the right to read properties, and the generic rights that include it.
    private const uint ReadingRights = 0x10 | 0x80000000 | 0x10000000;

    // The attribute member, and the set of properties that it belongs to.
    private static readonly Guid[] MemberProperties =
    [
        new("bf9679c0-0de6-11d0-a285-00aa003049e2"),
        new("bc0ac240-79a9-11d0-9020-00c04fc2d4cf"),
    ];

    // S-1-1-0 is Everyone, and S-1-5-11 is Authenticated Users.
    private static readonly string[] SidsOfAllUsers = ["010100000000000100000000", "01010000000000050B000000"];

    private enum RuleType : byte
    {
        Allow = 0,
        Deny = 1,
        AllowOnProperty = 5,
        DenyOnProperty = 6,
    }

    /// <summary>Whether every user may read the attribute member, and nobody is denied that.</summary>
    public static bool ShowsMembersToAllUsers(ReadOnlySpan<byte> descriptor)
    {
        var listOffset = BinaryPrimitives.ReadInt32LittleEndian(descriptor[ListOffsetAt..]);
        var count = listOffset == 0 ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(descriptor[(listOffset + 4)..]);
        var rules = descriptor[(listOffset + ListHeaderLength)..];
        var isAllowed = false;
        for (var index = 0; index < count; index++)
        {
            var rule = rules[..BinaryPrimitives.ReadUInt16LittleEndian(rules[2..])];
            rules = rules[rule.Length..];
            if (SidOfRuleOnMembers(rule) is not { } sid)
            {
                continue;
            }

            if ((RuleType)rule[0] is not (RuleType.Allow or RuleType.AllowOnProperty))
            {
                return false;
            }

            isAllowed |= SidsOfAllUsers.Contains(sid);
        }

        return isAllowed;
    }

    /// <summary>Gives null for a rule that says nothing of reading the members.</summary>
    private static string? SidOfRuleOnMembers(ReadOnlySpan<byte> rule)
    {
        var isAboutReading = (BinaryPrimitives.ReadUInt32LittleEndian(rule[4..]) & ReadingRights) != 0;
        if (!isAboutReading || (rule[1] & InheritOnly) != 0)
        {
            return null;
        }

        var rest = rule[RuleHeaderLength..];
        if ((RuleType)rule[0] is RuleType.AllowOnProperty or RuleType.DenyOnProperty)
        {
            // Two flags say whether a property's GUID follows, and a class's.
            var hasProperty = (rest[0] & 1) != 0;
            var hasClass = (rest[0] & 2) != 0;
            rest = rest[4..];
            if (hasProperty && !MemberProperties.Contains(new Guid(rest[..GuidLength])))
            {
                return null;
            }

            rest = rest[((hasProperty ? GuidLength : 0) + (hasClass ? GuidLength : 0))..];
        }

        return Convert.ToHexString(rest);
    }
}
