using System.Buffers.Binary;

namespace PtsLdap.Rx;

/// <summary>Reads XDR (RFC 4506). After the first thing that is wrong it gives only zeros and empty values, and <see cref="Failed"/> is set.</summary>
public ref struct XdrReader(ReadOnlySpan<byte> data)
{
    private ReadOnlySpan<byte> _rest = data;

    public bool Failed { get; private set; }

    public int ReadInt() => Take(4) is { Length: 4 } word ? BinaryPrimitives.ReadInt32BigEndian(word) : 0;

    /// <summary>Reads the length of a list, and makes sure that so many items are really there.</summary>
    public int ReadCount(int max, int bytesPerItem)
    {
        var count = ReadInt();
        Failed |= count < 0 || count > max || (long)count * bytesPerItem > _rest.Length;
        return Failed ? 0 : count;
    }

    public ReadOnlySpan<byte> ReadString(int maxLength)
    {
        var length = ReadCount(maxLength, 1);
        var padded = Take((length + 3) & ~3);
        return Failed ? default : padded[..length];
    }

    /// <summary>Reads a fixed array of characters, each of which XDR sends as a whole word.</summary>
    public void ReadCharacters(scoped Span<byte> characters)
    {
        var words = Take(4 * characters.Length);
        for (var i = 0; i < characters.Length; i++)
        {
            characters[i] = Failed ? (byte)0 : words[(4 * i) + 3];
        }
    }

    private ReadOnlySpan<byte> Take(int length)
    {
        Failed |= length > _rest.Length;
        if (Failed)
        {
            return default;
        }

        var taken = _rest[..length];
        _rest = _rest[length..];
        return taken;
    }
}
