namespace PtsLdap.Protection;

/// <summary>What one of the five privacy flags governs, in the order in which they are written.</summary>
public enum Right
{
    Examine,
    ListOwned,
    ListMembers,
    Add,
    Remove,
}

/// <summary>Who holds a right besides the owner and the administrators.</summary>
public enum Audience
{
    Owner,
    Members,
    Anyone,
}

/// <summary>The five privacy flags, such as <c>S-M--</c>, in the eight bits that the protocol gives them.</summary>
public readonly record struct PrivacyFlags(byte Bits)
{
    private const string AnyoneLetters = "SOMA?";
    private const string MemberLetters = "s?mar";

    public static PrivacyFlags UserDefault => new(0x80);

    public static PrivacyFlags GroupDefault => new(0x90);

    private static ReadOnlySpan<byte> AnyoneBits => [0x80, 0x20, 0x10, 0x04, 0];

    private static ReadOnlySpan<byte> MemberBits => [0x40, 0, 0x08, 0x02, 0x01];

    public static PrivacyFlags? TryParse(string text)
    {
        if (text.Length != AnyoneLetters.Length)
        {
            return null;
        }

        var bits = 0;
        for (var i = 0; i < text.Length; i++)
        {
            var bit =
                text[i] == AnyoneLetters[i] ? AnyoneBits[i]
                : text[i] == MemberLetters[i] ? MemberBits[i]
                : 0;

            // X is how pts shows both bits of one flag, which only a numeric mask can set.
            if (text[i] == 'X' && AnyoneBits[i] != 0 && MemberBits[i] != 0)
            {
                bit = AnyoneBits[i] | MemberBits[i];
            }

            if (bit == 0 && text[i] != '-')
            {
                return null;
            }

            bits |= bit;
        }

        return new PrivacyFlags((byte)bits);
    }

    /// <summary>The members of a group may always list what it owns: that flag has no letter for them.</summary>
    public Audience AudienceOf(Right right) =>
        (Bits & AnyoneBits[(int)right]) != 0 ? Audience.Anyone
        : (Bits & MemberBits[(int)right]) != 0 || right == Right.ListOwned ? Audience.Members
        : Audience.Owner;

    public override string ToString() => string.Create(AnyoneLetters.Length, Bits, static (text, bits) =>
        {
            for (var i = 0; i < text.Length; i++)
            {
                text[i] = ((bits & AnyoneBits[i]) != 0, (bits & MemberBits[i]) != 0) switch
                {
                    (true, true) => 'X',
                    (true, false) => AnyoneLetters[i],
                    (false, true) => MemberLetters[i],
                    _ => '-',
                };
            }
        });
}
