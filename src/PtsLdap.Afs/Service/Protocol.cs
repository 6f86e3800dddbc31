namespace PtsLdap.Afs;

/// <summary>The sizes, bits and fields that the calls of the protocol and OpenAFS's database file share.</summary>
internal static class Protocol
{
    /// <summary>XDR sends each number, and each character of a name's field, as a word of this many bytes.</summary>
    public const int WordSize = 4;

    /// <summary>The characters in a name's field, with room for the NUL that ends the name.</summary>
    public const int NameSize = EntryName.MaxBytes + 1;

    /// <summary>The bytes that a name's field takes on the wire.</summary>
    public const int NameSizeOnWire = WordSize * NameSize;

    /// <summary>The most items that a list on the wire may hold, as in OpenAFS.</summary>
    public const int MaxList = 500_000;

    // These bits give the kind of an entry. A local user has neither.
    public const int GroupBit = 0x02;
    public const int ForeignBit = 0x10;

    /// <summary>Reads a name up to its NUL. Null if it fills the whole field, and so is too long.</summary>
    public static EntryName? NameIn(ReadOnlySpan<byte> field)
    {
        var end = field.IndexOf((byte)0);
        return EntryName.TryCreate(end >= 0 ? field[..end] : field);
    }

    public static EntryId ReadId(this ref XdrReader xdr) => new(xdr.ReadInt());
}
