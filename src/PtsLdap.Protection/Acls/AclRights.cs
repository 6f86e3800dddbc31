namespace PtsLdap.Protection.Acls;

/// <summary>A set of rights on a folder. Each letter of fs listacl has one bit, and the bits are stored.</summary>
public readonly record struct AclRights(int Bits)
{
    private const string Letters = "rlidwkaABCDEFGH";

    public static AclRights None => default;

    public static AclRights All { get; } = Parse(Letters);

    /// <summary>Each of these changes files, or gives the other rights.</summary>
    public static AclRights Writing { get; } = Parse("idwa");

    /// <summary>What a file server gives to system:administrators on every folder.</summary>
    public static AclRights OfAdministrators { get; } = Parse("l");

    public bool IsNone => Bits == 0;

    public static AclRights? TryParse(ReadOnlySpan<char> letters)
    {
        var bits = 0;
        foreach (var letter in letters)
        {
            var position = Letters.IndexOf(letter);
            if (position < 0)
            {
                return null;
            }

            bits |= 1 << position;
        }

        return new AclRights(bits);
    }

    public static AclRights Parse(string letters) =>
        TryParse(letters) ?? throw new FormatException($"Rights are written with the letters {Letters}.");

    public AclRights With(AclRights other) => new(Bits | other.Bits);

    public AclRights Without(AclRights other) => new(Bits & ~other.Bits);

    public bool Overlaps(AclRights other) => (Bits & other.Bits) != 0;

    public override string ToString()
    {
        var bits = Bits;
        return string.Concat(Letters.Where((_, position) => (bits & (1 << position)) != 0));
    }
}
