using System.Buffers.Binary;

namespace PtsLdap.Afs;

/// <summary>The layout of OpenAFS's prdb.DB0. Every number is a 32-bit word in network order; an address does not count ubik's own header.</summary>
public static class Prdb
{
    internal const int Magic = 0x0035_4545;
    internal const int UbikSize = 64;
    internal const int HeaderSize = 65_600;
    internal const int BlockSize = 192;
    internal const int Buckets = 8_191;

    /// <summary>Stands in a list where an id was removed.</summary>
    internal const int Hole = int.MinValue;

    // The bits of an entry's flags. The privacy flags are in the upper half.
    internal const int FreeBit = 0x01;
    internal const int ContinuationBit = 0x04;
    internal const int AccessBit = 0x40;
    internal const int QuotaBit = 0x80;
    internal const int PrivacyShift = 16;

    public static bool Begins(ReadOnlySpan<byte> start) =>
        start.Length >= 4 && BinaryPrimitives.ReadInt32BigEndian(start) == Magic;

    internal static int BucketOf(EntryId id) => (int)(Math.Abs((long)id.Value) % Buckets);

    /// <summary>The bytes, less 31 each, are the digits of a number in base 31, lowest first.</summary>
    internal static int BucketOf(EntryName name)
    {
        var hash = 0u;
        for (var i = name.Bytes.Length - 1; i >= 0; i--)
        {
            hash = (hash * 31) + (uint)(name.Bytes[i] - 31);
        }

        return (int)(hash % Buckets);
    }

    internal static int FlagsOf(Entry entry) =>
        (entry.Id.IsGroup ? Protocol.GroupBit : 0)
        | (entry.GroupQuota is null ? 0 : QuotaBit)
        | (entry.Flags is { Bits: var bits } ? AccessBit | (bits << PrivacyShift) : 0);

    internal static Entry WithFlags(this Entry entry, int flags, int quota) =>
        entry with
        {
            Flags = (flags & AccessBit) == 0 ? null : new PrivacyFlags((byte)(flags >> PrivacyShift)),
            GroupQuota = (flags & QuotaBit) == 0 ? null : quota,
        };

    /// <summary>Offsets in the database's header.</summary>
    internal static class Head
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
        public const int Foreigners = 44;
        public const int ByName = 72;
        public const int ById = ByName + (4 * Buckets);
    }

    /// <summary>Offsets in a block. A continuation has the first four, and then only ids.</summary>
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
        public const int HolderCount = 104;
        public const int Owned = 108;
        public const int NextOwned = 112;
        public const int NextHolders = 116;
        public const int Holders = 120;
        public const int Name = 128;
    }

    /// <summary>
    /// A list of ids that begins in an entry and goes on in continuations: where it stands, how many fit
    /// there, and where its count and its next block are.
    /// </summary>
    internal sealed record IdList(int At, int Room, int Count, int Next)
    {
        public const int ContinuationRoom = 39;

        /// <summary>A group's members, or a user's groups.</summary>
        public static IdList Membership { get; } = new(Field.Ids, 10, Field.Count, Field.Next);

        /// <summary>The groups that hold a group.</summary>
        public static IdList Holders { get; } = new(Field.Holders, 2, Field.HolderCount, Field.NextHolders);
    }
}
