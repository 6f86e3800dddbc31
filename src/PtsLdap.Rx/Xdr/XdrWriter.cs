using System.Buffers.Binary;

namespace PtsLdap.Rx.Xdr;

/// <summary>A reply that is written as XDR (RFC 4506) into a pooled buffer.</summary>
public sealed class XdrWriter(int capacity = 64) : Reply
{
    private PooledBytes _bytes = new(capacity);

    public override int Length => _bytes.Length;

    public override int Footprint => _bytes.Capacity;

    /// <summary>Encodes a fixed array of characters: one word for each, with zeros after the text.</summary>
    public static void Spread(ReadOnlySpan<byte> text, Span<byte> words)
    {
        words.Clear();
        for (var i = 0; i < text.Length; i++)
        {
            words[XdrWord.OffsetOfCharacter(i)] = text[i];
        }
    }

    public XdrWriter Write(int value)
    {
        var word = _bytes.Extend(XdrWord.Size);
        BinaryPrimitives.WriteInt32BigEndian(word, value);
        return this;
    }

    public XdrWriter WriteCharacters(ReadOnlySpan<byte> text, int size)
    {
        var words = _bytes.Extend(XdrWord.Size * size);
        Spread(text, words);
        return this;
    }

    public override void CopyTo(int offset, Span<byte> destination) =>
        _bytes.Span.Slice(offset, destination.Length).CopyTo(destination);

    public override void Release() => _bytes.Release();
}
