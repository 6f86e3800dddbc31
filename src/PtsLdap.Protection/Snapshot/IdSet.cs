using System.Collections;
using System.Runtime.InteropServices;

namespace PtsLdap.Protection;

/// <summary>An immutable set of ids in ascending order, the order of every list in the protocol.</summary>
/// <remarks>Held in chunks, so that a change to a large group copies one chunk and the list of chunks, not the group.</remarks>
public sealed class IdSet : IReadOnlyCollection<EntryId>
{
    private const int ChunkSize = 512;

    // No chunk is empty.
    private readonly EntryId[][] _chunks;

    private IdSet(EntryId[][] chunks, int count) => (_chunks, Count) = (chunks, count);

    public static IdSet Empty { get; } = new([], 0);

    public int Count { get; }

    public static IdSet Of(IEnumerable<EntryId> ids)
    {
        var sorted = ids.ToArray();
        Array.Sort(sorted);
        var count = 0;
        foreach (var id in sorted)
        {
            if (count == 0 || sorted[count - 1] != id)
            {
                sorted[count++] = id;
            }
        }

        return count == 0
            ? Empty
            : new IdSet(
                count == sorted.Length && count <= ChunkSize ? [sorted] : [.. sorted.Take(count).Chunk(ChunkSize)],
                count
            );
    }

    public bool Contains(EntryId id) => Count > 0 && Locate(id).Index >= 0;

    public IdSet Add(EntryId id)
    {
        if (Count == 0)
        {
            return new IdSet(
                [
                    [id],
                ],
                1
            );
        }

        var (chunk, index) = Locate(id);
        if (index >= 0)
        {
            return this;
        }

        EntryId[] grown = [.. _chunks[chunk].AsSpan(0, ~index), id, .. _chunks[chunk].AsSpan(~index)];
        return Splice(
            chunk,
            grown.Length > 2 * ChunkSize ? [grown[..ChunkSize], grown[ChunkSize..]] : [grown],
            Count + 1
        );
    }

    public IdSet Remove(EntryId id)
    {
        if (!Contains(id))
        {
            return this;
        }

        var (chunk, index) = Locate(id);
        EntryId[] shrunk = [.. _chunks[chunk].AsSpan(0, index), .. _chunks[chunk].AsSpan(index + 1)];
        return Splice(chunk, shrunk.Length == 0 ? [] : [shrunk], Count - 1);
    }

    /// <summary>The ids greater than the given one; all of them if none is given.</summary>
    public IEnumerable<EntryId> After(EntryId? id)
    {
        var (first, index) = id is { } last && Count > 0 ? Locate(last) : (0, ~0);
        var start = index >= 0 ? index + 1 : ~index;
        for (var chunk = first; chunk < _chunks.Length; chunk++, start = 0)
        {
            for (var i = start; i < _chunks[chunk].Length; i++)
            {
                yield return _chunks[chunk][i];
            }
        }
    }

    public IEnumerator<EntryId> GetEnumerator() => After(null).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Two ids as one number that sorts by the first, and then by the second.</summary>
    internal static long PairOf(EntryId key, EntryId id) => ((long)key.Value << 32) + ((long)id.Value - int.MinValue);

    /// <summary>The set of each key, from distinct pairs. One sort of plain numbers is far quicker than a list for each key.</summary>
    internal static Dictionary<int, IdSet> Collect(List<long> pairs)
    {
        pairs.Sort();
        var sets = new Dictionary<int, IdSet>();
        for (var rest = CollectionsMarshal.AsSpan(pairs); !rest.IsEmpty; )
        {
            var (key, count) = ((int)(rest[0] >> 32), 1);
            while (count < rest.Length && rest[count] >> 32 == key)
            {
                count++;
            }

            var chunks = new EntryId[(count + ChunkSize - 1) / ChunkSize][];
            for (var i = 0; i < count; i++)
            {
                (chunks[i / ChunkSize] ??= new EntryId[Math.Min(ChunkSize, count - i)])[i % ChunkSize] = new EntryId(
                    (int)rest[i] ^ int.MinValue
                );
            }

            sets[key] = new IdSet(chunks, count);
            rest = rest[count..];
        }

        return sets;
    }

    private (int Chunk, int Index) Locate(EntryId id)
    {
        var (low, high) = (0, _chunks.Length - 1);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _chunks[middle][^1] < id ? (middle + 1, high) : (low, middle);
        }

        return (low, _chunks[low].AsSpan().BinarySearch(id));
    }

    private IdSet Splice(int chunk, ReadOnlySpan<EntryId[]> replacement, int count) =>
        new([.. _chunks.AsSpan(0, chunk), .. replacement, .. _chunks.AsSpan(chunk + 1)], count);
}
