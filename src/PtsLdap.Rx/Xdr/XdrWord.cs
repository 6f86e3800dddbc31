namespace PtsLdap.Rx.Xdr;

/// <summary>The unit of XDR: every value fills a whole number of big-endian words of four bytes.</summary>
internal static class XdrWord
{
    public const int Size = 4;

    public static int RoundUp(int length) => (length + Size - 1) & ~(Size - 1);

    /// <summary>In an array of characters, each character is the last byte of its own word.</summary>
    public static int OffsetOfCharacter(int index) => (Size * index) + Size - 1;
}
