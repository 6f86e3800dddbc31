namespace PtsLdap.Protection.Entries;

/// <summary>What one of the five privacy flags governs, in the order in which they are written.</summary>
public enum Right
{
    Examine,
    ListOwned,
    ListMembers,
    Add,
    Remove,
}

/// <summary>Who holds a right besides the owner and the administrators. The narrowest comes first.</summary>
public enum Audience
{
    Owner,
    Members,
    Anyone,
}

/// <summary>The five privacy flags, such as <c>S-M--</c>, in the eight bits that the protocol gives them.</summary>
[System.ComponentModel.TypeConverter(typeof(PrivacyFlagsConverter))]
public readonly record struct PrivacyFlags(byte Bits)
{
    // The letters and the bits are indexed by Right. A question mark and a zero stand where a flag has no such setting.
    private const string AnyoneLetters = "SOMA?";
    private const string MemberLetters = "s?mar";
    private const char OwnerLetter = '-';

    /// <summary>How pts shows a flag that has both of its bits, which only a numeric mask can set.</summary>
    private const char BothLetter = 'X';

    public static PrivacyFlags OwnerOnly => default;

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
        for (var position = 0; position < text.Length; position++)
        {
            var letter = text[position];
            var letterBits = BitsOfLetter(letter, position);
            if (letterBits == 0 && letter != OwnerLetter)
            {
                return null;
            }

            bits |= letterBits;
        }

        return new PrivacyFlags((byte)bits);
    }

    public Audience AudienceOf(Right right)
    {
        if (HasAnyoneBit((int)right))
        {
            return Audience.Anyone;
        }

        // The members of a group may always list what it owns: that flag has no letter for them.
        var membersHaveRight = HasMemberBit((int)right) || right == Right.ListOwned;
        return membersHaveRight ? Audience.Members : Audience.Owner;
    }

    /// <summary>These flags, but with a right given to no more people than other flags give it to.</summary>
    public PrivacyFlags NarrowedTo(PrivacyFlags limit, Right right)
    {
        if (AudienceOf(right) <= limit.AudienceOf(right))
        {
            return this;
        }

        var bitsOfRight = AnyoneBits[(int)right] | MemberBits[(int)right];
        return new PrivacyFlags((byte)((Bits & ~bitsOfRight) | (limit.Bits & bitsOfRight)));
    }

    public override string ToString()
    {
        Span<char> letters = stackalloc char[AnyoneLetters.Length];
        for (var position = 0; position < letters.Length; position++)
        {
            letters[position] = LetterAt(position);
        }

        return new string(letters);
    }

    /// <summary>The bits that a letter sets at a position; zero if it sets none there.</summary>
    private static int BitsOfLetter(char letter, int position)
    {
        if (letter == AnyoneLetters[position])
        {
            return AnyoneBits[position];
        }

        if (letter == MemberLetters[position])
        {
            return MemberBits[position];
        }

        var flagHasTwoBits = AnyoneBits[position] != 0 && MemberBits[position] != 0;
        if (letter == BothLetter && flagHasTwoBits)
        {
            return AnyoneBits[position] | MemberBits[position];
        }

        return 0;
    }

    private char LetterAt(int position)
    {
        if (HasAnyoneBit(position))
        {
            return HasMemberBit(position) ? BothLetter : AnyoneLetters[position];
        }

        return HasMemberBit(position) ? MemberLetters[position] : OwnerLetter;
    }

    private bool HasAnyoneBit(int position) => (Bits & AnyoneBits[position]) != 0;

    private bool HasMemberBit(int position) => (Bits & MemberBits[position]) != 0;
}
