using System.Buffers.Binary;
using static PtsLdap.Afs.Databases.Prdb;

namespace PtsLdap.Afs.Databases;

/// <summary>The bytes of a prdb.DB0 whose header has been checked. It follows chains of blocks safely.</summary>
/// <remarks>Damage throws <see cref="InvalidDataException"/> with the offset in the file.</remarks>
internal sealed class PrdbFile
{
    private readonly byte[] _bytes;
    private readonly int _end;

    public PrdbFile(byte[] bytes)
    {
        _bytes = bytes;
        CheckIsProtectionDatabase(bytes);
        _end = WordAt(Header.End);
        CheckEnd();
        CheckCount(Header.Users, BlockCount);
        CheckCount(Header.Groups, BlockCount);
        CheckCount(Header.ForeignUsers, BlockCount);
    }

    public int BlockCount => (_end - HeaderSize) / BlockSize;

    public static InvalidDataException Damaged(int address, string problem)
    {
        var fullStop = problem.EndsWith('?') ? "" : ".";
        return new InvalidDataException($"offset {address + UbikSize}: {problem}{fullStop}");
    }

    /// <param name="start">The file, or at least its two headers.</param>
    public static void CheckIsProtectionDatabase(ReadOnlySpan<byte> start)
    {
        if (!Begins(start))
        {
            throw new InvalidDataException("offset 0: the magic number is not ubik's, so this is not a prdb.DB0.");
        }

        if (start.Length < UbikSize + HeaderSize)
        {
            throw new InvalidDataException($"offset {start.Length}: the file ends within its header. It is cut short.");
        }

        var version = BinaryPrimitives.ReadInt32BigEndian(start[(UbikSize + Header.Version)..]);
        var headerSize = BinaryPrimitives.ReadInt32BigEndian(start[(UbikSize + Header.Size)..]);
        if (version != 0 || headerSize != HeaderSize)
        {
            throw Damaged(
                Header.Version,
                "the version or the header's size is not that of a protection database. Is this vldb.DB0?"
            );
        }
    }

    public int WordAt(int address) => BinaryPrimitives.ReadInt32BigEndian(BytesAt(address, WordSize));

    public EntryId IdAt(int address) => new(WordAt(address));

    public ReadOnlySpan<byte> BytesAt(int address, int length) => _bytes.AsSpan(UbikSize + address, length);

    public void CheckCount(int address, long limit)
    {
        var count = WordAt(address);
        if (count > limit)
        {
            throw Damaged(address, $"the count {count} is more than a file of this size can hold");
        }
    }

    /// <summary>The addresses of the blocks of a chain.</summary>
    /// <param name="head">The address of the word that points to the first block.</param>
    /// <param name="nextField">The field of each block that points to the next one. Zero ends the chain.</param>
    /// <param name="seen">
    /// The blocks that chains of this kind have reached. No block may be reached twice, so all these chains together
    /// take no longer than one pass over the file.
    /// </param>
    public IEnumerable<int> FollowChain(int head, int nextField, bool[] seen)
    {
        var pointer = head;
        while (WordAt(pointer) != 0)
        {
            var address = WordAt(pointer);
            if (!IsBlockBoundary(address) || address >= _end)
            {
                throw Damaged(pointer, $"a chain leads to {address}, which is no block of this file");
            }

            var block = (address - HeaderSize) / BlockSize;
            if (seen[block])
            {
                throw Damaged(pointer, $"a chain loops, or joins another, at offset {address + UbikSize}");
            }

            seen[block] = true;
            yield return address;
            pointer = address + nextField;
        }
    }

    /// <summary>Follows a chain to its end, only to check it and to mark its blocks as seen.</summary>
    public void MarkChain(int head, int nextField, bool[] seen) => _ = FollowChain(head, nextField, seen).Count();

    private static bool IsBlockBoundary(int address) =>
        address >= HeaderSize && (address - HeaderSize) % BlockSize == 0;

    private void CheckEnd()
    {
        if (!IsBlockBoundary(_end))
        {
            throw Damaged(Header.End, $"the database cannot end at {_end}");
        }

        var expectedLength = (long)_end + UbikSize;
        if (_bytes.Length < expectedLength)
        {
            throw Damaged(
                Header.End,
                $"the database should have {expectedLength} bytes, and the file has {_bytes.Length}. It is cut short"
            );
        }
    }
}
