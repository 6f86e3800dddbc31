using System.Buffers.Binary;

namespace PtsLdap.Rx;

/// <summary>A reply that is written as XDR (RFC 4506) into a pooled buffer.</summary>
public sealed class XdrWriter(int capacity = 64) : Reply
{
    private PooledBytes _bytes = new(capacity);

    public override int Length => _bytes.Length;

    public override int Footprint => _bytes.Capacity;

    /// <summary>Lays out a fixed array of characters, a word for each, with zeros after the text.</summary>
    public static void Spread(ReadOnlySpan<byte> text, Span<byte> words)
    {
        words.Clear();
        for (var i = 0; i < text.Length; i++)
        {
            words[(4 * i) + 3] = text[i];
        }
    }

    public XdrWriter Write(int value)
    {
        BinaryPrimitives.WriteInt32BigEndian(_bytes.Extend(4), value);
        return this;
    }

    public XdrWriter WriteCharacters(ReadOnlySpan<byte> text, int size)
    {
        Spread(text, _bytes.Extend(4 * size));
        return this;
    }

    public override void CopyTo(int offset, Span<byte> destination) =>
        _bytes.Span.Slice(offset, destination.Length).CopyTo(destination);

    public override void Release() => _bytes.Release();
}
