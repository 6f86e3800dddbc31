using System.Collections;
using System.Runtime.InteropServices;

namespace PtsLdap.Protection.Snapshots;

/// <summary>An immutable set of ids in ascending order, the order of every list in the protocol.</summary>
/// <remarks>
/// The ids are held in chunks, so that a change to a large group copies only one chunk and the list of chunks.
/// </remarks>
public sealed class IdSet : IReadOnlyCollection<EntryId>
{
    private const int ChunkSize = 512;
    private const int MaxChunkSize = 2 * ChunkSize;

    // No chunk is empty.
    private readonly EntryId[][] _chunks;

    private IdSet(EntryId[][] chunks, int count)
    {
        _chunks = chunks;
        Count = count;
    }

    public static IdSet Empty { get; } = new(chunks: [], count: 0);

    public int Count { get; }

    /// <summary>They come first, because their ids are negative, so the users are not looked at.</summary>
    public IEnumerable<EntryId> Groups => this.TakeWhile(id => id.IsGroup);

    public static IdSet Of(IEnumerable<EntryId> ids)
    {
        var sorted = ids.ToArray();
        Array.Sort(sorted);

        // The distinct ids are moved to the front of the array.
        var count = 0;
        foreach (var id in sorted)
        {
            if (count == 0 || sorted[count - 1] != id)
            {
                sorted[count] = id;
                count++;
            }
        }

        if (count == 0)
        {
            return Empty;
        }

        var isOneChunkAlready = count == sorted.Length && count <= ChunkSize;
        EntryId[][] chunks = isOneChunkAlready ? [sorted] : [.. sorted.Take(count).Chunk(ChunkSize)];
        return new IdSet(chunks, count);
    }

    public bool Contains(EntryId id) => Count > 0 && Locate(id).IsPresent;

    public IdSet Add(EntryId id)
    {
        if (Count == 0)
        {
            EntryId[] onlyChunk = [id];
            return new IdSet([onlyChunk], count: 1);
        }

        var position = Locate(id);
        if (position.IsPresent)
        {
            return this;
        }

        var chunk = _chunks[position.Chunk];
        EntryId[] grown = [.. chunk.AsSpan(0, position.Index), id, .. chunk.AsSpan(position.Index)];
        ReadOnlySpan<EntryId[]> replacement =
            grown.Length > MaxChunkSize ? [grown[..ChunkSize], grown[ChunkSize..]] : [grown];
        return ReplaceChunk(position.Chunk, replacement, Count + 1);
    }

    public IdSet Remove(EntryId id)
    {
        if (!Contains(id))
        {
            return this;
        }

        var position = Locate(id);
        var chunk = _chunks[position.Chunk];
        EntryId[] shrunk = [.. chunk.AsSpan(0, position.Index), .. chunk.AsSpan(position.Index + 1)];
        ReadOnlySpan<EntryId[]> replacement = shrunk.Length == 0 ? [] : [shrunk];
        return ReplaceChunk(position.Chunk, replacement, Count - 1);
    }

    /// <summary>The ids greater than the given one; all of them if none is given.</summary>
    public IEnumerable<EntryId> After(EntryId? id)
    {
        var chunk = 0;
        var start = 0;
        if (id is { } last && Count > 0)
        {
            var position = Locate(last);
            chunk = position.Chunk;
            start = position.IsPresent ? position.Index + 1 : position.Index;
        }

        while (chunk < _chunks.Length)
        {
            for (var i = start; i < _chunks[chunk].Length; i++)
            {
                yield return _chunks[chunk][i];
            }

            chunk++;
            start = 0;
        }
    }

    public IEnumerator<EntryId> GetEnumerator() => After(id: null).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Two ids as one number that sorts by the first, and then by the second.</summary>
    /// <remarks>The low half has no sign, so the second id is moved up until its lowest value is zero.</remarks>
    internal static long PairOf(EntryId key, EntryId id) => ((long)key.Value << 32) + ((long)id.Value - int.MinValue);

    /// <summary>The set of ids for each key, from distinct results of <see cref="PairOf"/>.</summary>
    /// <remarks>One sort of plain numbers is far quicker than a list for each key.</remarks>
    internal static Dictionary<int, IdSet> GroupByKey(List<long> pairs)
    {
        pairs.Sort();
        var sets = new Dictionary<int, IdSet>();
        var rest = CollectionsMarshal.AsSpan(pairs);
        while (!rest.IsEmpty)
        {
            var key = KeyOfPair(rest[0]);
            var count = 1;
            while (count < rest.Length && KeyOfPair(rest[count]) == key)
            {
                count++;
            }

            sets[key] = OfSortedPairs(rest[..count]);
            rest = rest[count..];
        }

        return sets;
    }

    private static int KeyOfPair(long pair) => (int)(pair >> 32);

    private static EntryId IdOfPair(long pair) => new((int)pair ^ int.MinValue);

    private static IdSet OfSortedPairs(ReadOnlySpan<long> pairs)
    {
        var chunkCount = (pairs.Length + ChunkSize - 1) / ChunkSize;
        var chunks = new EntryId[chunkCount][];
        for (var chunk = 0; chunk < chunkCount; chunk++)
        {
            var first = chunk * ChunkSize;
            var ids = new EntryId[Math.Min(ChunkSize, pairs.Length - first)];
            for (var i = 0; i < ids.Length; i++)
            {
                ids[i] = IdOfPair(pairs[first + i]);
            }

            chunks[chunk] = ids;
        }

        return new IdSet(chunks, pairs.Length);
    }

    /// <summary>Searches for the chunk, and then within it. The set must not be empty.</summary>
    private Position Locate(EntryId id)
    {
        var low = 0;
        var high = _chunks.Length - 1;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (_chunks[middle][^1] < id)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        var found = _chunks[low].AsSpan().BinarySearch(id);
        var isPresent = found >= 0;
        return new Position(low, isPresent ? found : ~found, isPresent);
    }

    private IdSet ReplaceChunk(int chunk, ReadOnlySpan<EntryId[]> replacement, int count) =>
        new([.. _chunks.AsSpan(0, chunk), .. replacement, .. _chunks.AsSpan(chunk + 1)], count);

    /// <summary>Where an id stands in the set, or where it would be inserted.</summary>
    private readonly record struct Position(int Chunk, int Index, bool IsPresent);
}
