using System.Buffers;

namespace PtsLdap.Protection.Entries;

/// <summary>The name of an entry: up to 63 bytes, none of them NUL, compared exactly.</summary>
/// <remarks>
/// AFS names are bytes, and old cells hold some that are not UTF-8. In the text form each such byte stands as
/// the private-use character U+F700 + byte, so that every name passes through SQL, JSON and LDAP unharmed.
/// </remarks>
public readonly struct EntryName : IEquatable<EntryName>
{
    public const int MaxBytes = 63;

    private const int ByteEscape = 0xF700;
    private const int MaxUtf8BytesPerRune = 4;
    private const int AsciiLowerCaseBit = 0x20;

    private readonly byte[]? _bytes;

    private EntryName(byte[] bytes) => _bytes = bytes;

    public ReadOnlySpan<byte> Bytes => _bytes;

    public bool IsEmpty => Bytes.IsEmpty;

    /// <summary>What stands before the colon, or the whole name if it has none.</summary>
    public ReadOnlySpan<byte> Prefix => Bytes[..^Suffix.Length];

    /// <summary>The colon and what follows it; empty if there is none.</summary>
    public ReadOnlySpan<byte> Suffix => TailFrom((byte)':');

    /// <summary>The at sign and the realm that follows it; empty for a local name.</summary>
    public ReadOnlySpan<byte> Realm => TailFrom((byte)'@');

    public bool IsForeign => !Realm.IsEmpty;

    public static bool operator ==(EntryName left, EntryName right) => left.Equals(right);

    public static bool operator !=(EntryName left, EntryName right) => !left.Equals(right);

    public static EntryName? TryCreate(ReadOnlySpan<byte> bytes)
    {
        var isValid = bytes.Length <= MaxBytes && !bytes.Contains((byte)0);
        return isValid ? new EntryName(bytes.ToArray()) : null;
    }

    public static EntryName? TryParse(string text) => TryCreate(Encode(text));

    public static EntryName Parse(string text) =>
        TryParse(text) ?? throw new FormatException($"A name has at most {MaxBytes} bytes and no NUL.");

    /// <summary>The bytes that a text stands for. The limit on the length of a name does not apply.</summary>
    public static byte[] Encode(string text)
    {
        if (Ascii.IsValid(text))
        {
            return Encoding.ASCII.GetBytes(text);
        }

        var bytes = new ArrayBufferWriter<byte>();
        foreach (var rune in text.EnumerateRunes())
        {
            if (IsEscape(rune))
            {
                bytes.Write([(byte)rune.Value]);
            }
            else
            {
                var length = rune.EncodeToUtf8(bytes.GetSpan(MaxUtf8BytesPerRune));
                bytes.Advance(length);
            }
        }

        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>Lowers A to Z and nothing else, as AFS does.</summary>
    public static string Lower(string text) =>
        string.Concat(text.Select(c => char.IsAsciiLetterUpper(c) ? (char)(c | AsciiLowerCaseBit) : c));

    public EntryName ToLower() => Bytes.ContainsAnyInRange((byte)'A', (byte)'Z') ? Parse(Lower(ToString())) : this;

    public bool Equals(EntryName other) => Bytes.SequenceEqual(other.Bytes);

    public override bool Equals(object? obj) => obj is EntryName other && Equals(other);

    public override int GetHashCode()
    {
        var hash = default(HashCode);
        hash.AddBytes(Bytes);
        return hash.ToHashCode();
    }

    public override string ToString() => Decode(Bytes);

    /// <summary>The text that stands for some bytes. The limit on the length of a name does not apply.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (Ascii.IsValid(bytes))
        {
            return Encoding.ASCII.GetString(bytes);
        }

        var text = new StringBuilder();
        var rest = bytes;
        while (!rest.IsEmpty)
        {
            // A character in the range of the escapes is itself escaped, so that Encode gives the same bytes back.
            var status = Rune.DecodeFromUtf8(rest, out var rune, out var length);
            if (status == OperationStatus.Done && !IsEscape(rune))
            {
                text.Append(rune.ToString());
                rest = rest[length..];
            }
            else
            {
                text.Append((char)(ByteEscape + rest[0]));
                rest = rest[1..];
            }
        }

        return text.ToString();
    }

    private static bool IsEscape(Rune rune) => rune.Value is >= ByteEscape + 0x80 and <= ByteEscape + 0xFF;

    private ReadOnlySpan<byte> TailFrom(byte separator)
    {
        var index = Bytes.IndexOf(separator);
        return index >= 0 ? Bytes[index..] : default;
    }
}
