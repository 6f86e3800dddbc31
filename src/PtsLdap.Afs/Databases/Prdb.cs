using System.Buffers.Binary;
using PtsLdap.Afs.Service;

namespace PtsLdap.Afs.Databases;

/// <summary>The layout of prdb.DB0, the file in which OpenAFS keeps its protection database.</summary>
/// <remarks>
/// The file holds the header of ubik (OpenAFS's replication layer), the database's header, and then blocks of one size.
/// Every number is a 32-bit word in network order. An address is an offset that does not count ubik's header.
/// </remarks>
public static class Prdb
{
    internal const int WordSize = sizeof(int);
    internal const int Magic = 0x0035_4545;
    internal const int UbikSize = 64;
    internal const int HeaderSize = 65_600;
    internal const int BlockSize = 192;
    internal const int Buckets = 8_191;

    /// <summary>Stands in a list where an id was removed.</summary>
    internal const int Hole = int.MinValue;

    // These are the bits of a block's flags. The privacy flags are in the upper half.
    internal const int FreeBit = 0x01;
    internal const int ContinuationBit = 0x04;
    internal const int AccessBit = 0x40;
    internal const int QuotaBit = 0x80;
    internal const int PrivacyShift = 16;

    private const int NameHashBase = 31;

    /// <summary>Whether a file that starts with these bytes is one of ubik's databases.</summary>
    public static bool Begins(ReadOnlySpan<byte> start) =>
        start.Length >= WordSize && BinaryPrimitives.ReadInt32BigEndian(start) == Magic;

    internal static int BucketOf(EntryId id) => (int)(Math.Abs((long)id.Value) % Buckets);

    /// <summary>The bytes, less 31 each, are the digits of a number in base 31, lowest first.</summary>
    internal static int BucketOf(EntryName name)
    {
        var hash = 0u;
        for (var i = name.Bytes.Length - 1; i >= 0; i--)
        {
            hash = (hash * NameHashBase) + (uint)(name.Bytes[i] - NameHashBase);
        }

        return (int)(hash % Buckets);
    }

    /// <summary>The address of the block with the given index.</summary>
    internal static int AddressOfBlock(int index) => HeaderSize + (index * BlockSize);

    /// <summary>Whether the id counters cover the entry. Foreign users and anonymous have ids outside them.</summary>
    internal static bool IsCoveredByCounters(Entry entry) =>
        entry.RealmGroup == EntryId.None && entry.Id != EntryId.Anonymous;

    internal static int FlagsOf(Entry entry)
    {
        var kind = entry.Id.IsGroup ? Protocol.GroupBit : 0;
        var quota = entry.GroupQuota is null ? 0 : QuotaBit;
        var privacy = entry.Flags is { } flags ? AccessBit | (flags.Bits << PrivacyShift) : 0;
        return kind | quota | privacy;
    }

    /// <summary>The entry with its stored privacy flags and quota. Each counts only if its bit is set.</summary>
    internal static Entry WithFlags(this Entry entry, int flags, int quota) =>
        entry with
        {
            Flags = (flags & AccessBit) == 0 ? null : new PrivacyFlags((byte)(flags >> PrivacyShift)),
            GroupQuota = (flags & QuotaBit) == 0 ? null : quota,
        };

    /// <summary>Offsets in ubik's header, from the start of the file.</summary>
    internal static class UbikHeader
    {
        public const int Magic = 0;
        public const int Size = 4;
        public const int Epoch = 8;
        public const int Counter = 12;
    }

    /// <summary>Offsets in the database's header.</summary>
    internal static class Header
    {
        public const int Version = 0;
        public const int Size = 4;
        public const int Free = 8;
        public const int End = 12;
        public const int MaxGroup = 16;
        public const int MaxUser = 20;
        public const int Orphans = 32;
        public const int Users = 36;
        public const int Groups = 40;
        public const int ForeignUsers = 44;

        // Each index is a hash table, with the address of a chain of entries in each bucket.
        public const int ByName = 72;
        public const int ById = ByName + (WordSize * Buckets);
    }

    /// <summary>
    /// Offsets in a block. A block is free, an entry, or a continuation of one of an entry's lists. A continuation has
    /// the first four fields, and then only ids.
    /// </summary>
    internal static class Field
    {
        public const int Flags = 0;
        public const int Id = 4;
        public const int Realm = 8;
        public const int Next = 12;
        public const int Ids = 36;
        public const int NextById = 76;
        public const int NextByName = 80;
        public const int Owner = 84;
        public const int Creator = 88;
        public const int Quota = 92;
        public const int ForeignCount = 96;
        public const int Count = 100;
        public const int SupergroupCount = 104;
        public const int Owned = 108;
        public const int NextOwned = 112;
        public const int NextSupergroups = 116;
        public const int Supergroups = 120;
        public const int Name = 128;
    }

    /// <summary>The layout of a list of ids that begins in an entry and goes on in continuations.</summary>
    /// <param name="IdsField">Where the first ids stand in the entry.</param>
    /// <param name="Capacity">How many ids fit into the entry itself.</param>
    /// <param name="CountField">Where the length of the whole list stands.</param>
    /// <param name="NextField">Where the address of the first continuation stands.</param>
    internal sealed record IdList(int IdsField, int Capacity, int CountField, int NextField)
    {
        public const int ContinuationCapacity = 39;

        /// <summary>A group's members, or a user's groups.</summary>
        public static IdList Membership { get; } = new(Field.Ids, Capacity: 10, Field.Count, Field.Next);

        /// <summary>The groups that hold a group.</summary>
        public static IdList Supergroups { get; } =
            new(Field.Supergroups, Capacity: 2, Field.SupergroupCount, Field.NextSupergroups);
    }
}
