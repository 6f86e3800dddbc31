using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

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

    // On the wire an entry has seven words of data, five reserved words, and its name.
    public const int EntryDataWords = 7;
    public const int EntryReservedWords = 5;
    public const int WordsBeforeEntryName = EntryDataWords + EntryReservedWords;
    public const int WordsInEntry = WordsBeforeEntryName + NameSize;

    // These bits choose what ListEntries lists.
    public const int ListUsersBit = 1;
    public const int ListGroupsBit = 2;

    // Each of these is the last word of a reply, and says that no page follows.
    public const int NoMoreOwned = 0;
    public const int NoMoreEntries = -1;

    /// <summary>Reads a name up to its NUL. Null if it fills the whole field, and so is too long.</summary>
    public static EntryName? NameIn(ReadOnlySpan<byte> field)
    {
        var end = field.IndexOf((byte)0);
        return EntryName.TryCreate(end >= 0 ? field[..end] : field);
    }

    public static EntryId ReadId(this ref XdrReader xdr) => new(xdr.ReadInt());
}
