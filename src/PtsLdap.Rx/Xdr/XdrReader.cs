using System.Buffers.Binary;

namespace PtsLdap.Rx.Xdr;

/// <summary>
/// Reads XDR (RFC 4506). The first error sets <see cref="Failed"/>, and from then on every read returns zero or an
/// empty value.
/// </summary>
public ref struct XdrReader(ReadOnlySpan<byte> data)
{
    private ReadOnlySpan<byte> _rest = data;

    public bool Failed { get; private set; }

    public int ReadInt()
    {
        var word = Take(XdrWord.Size);
        return Failed ? 0 : BinaryPrimitives.ReadInt32BigEndian(word);
    }

    /// <summary>Reads the length of a list, and checks that the data is long enough for so many items.</summary>
    public int ReadCount(int max, int bytesPerItem)
    {
        var count = ReadInt();
        var isOutOfRange = count < 0 || count > max;
        var exceedsData = (long)count * bytesPerItem > _rest.Length;
        if (isOutOfRange || exceedsData)
        {
            Failed = true;
        }

        return Failed ? 0 : count;
    }

    public ReadOnlySpan<byte> ReadString(int maxLength)
    {
        var length = ReadCount(maxLength, bytesPerItem: 1);
        var padded = Take(XdrWord.RoundUp(length));
        return Failed ? default : padded[..length];
    }

    /// <summary>Reads a fixed array of characters, each of which XDR sends as a whole word.</summary>
    public void ReadCharacters(scoped Span<byte> characters)
    {
        var words = Take(XdrWord.Size * characters.Length);
        for (var i = 0; i < characters.Length; i++)
        {
            characters[i] = Failed ? (byte)0 : words[XdrWord.OffsetOfCharacter(i)];
        }
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        if (length > _rest.Length)
        {
            Failed = true;
        }

        if (Failed)
        {
            return default;
        }

        var taken = _rest[..length];
        _rest = _rest[length..];
        return taken;
    }
}
