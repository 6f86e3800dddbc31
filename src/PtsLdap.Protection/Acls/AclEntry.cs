namespace PtsLdap.Protection.Acls;

/// <summary>One line of an ACL.</summary>
/// <param name="IsNegative">Whether it takes the rights away, whatever the other lines give.</param>
public readonly record struct AclEntry(EntryId Id, AclRights Rights, bool IsNegative)
{
    /// <summary>The rights as volscan prints them, such as +rl or -w.</summary>
    public string SignedRights => $"{(IsNegative ? '-' : '+')}{Rights}";

    /// <summary>Reads the two columns that volscan calls aid and arights.</summary>
    public static AclEntry? TryParse(ReadOnlySpan<char> id, ReadOnlySpan<char> signedRights)
    {
        var isId = int.TryParse(id, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number);
        if (!isId || signedRights is not ['+' or '-', .. var letters] || AclRights.TryParse(letters) is not { } rights)
        {
            return null;
        }

        return new AclEntry(new EntryId(number), rights, IsNegative: signedRights[0] == '-');
    }
}
