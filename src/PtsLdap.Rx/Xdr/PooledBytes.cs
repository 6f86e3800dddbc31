using System.Buffers;

namespace PtsLdap.Rx;

/// <summary>A growing buffer. Small ones are pooled; large ones are left to the collector, so that one large call does not stay in memory.</summary>
internal struct PooledBytes(int capacity)
{
    private const int LargestPooled = 256 * 1024;

    private byte[]? _array = capacity > 0 ? Allocate(capacity) : null;

    public int Length { get; private set; }

    public readonly int Capacity => _array?.Length ?? 0;

    public readonly Span<byte> Span => _array.AsSpan(0, Length);

    /// <summary>Makes room at the end. What is in that room is undefined.</summary>
    public Span<byte> Extend(int count)
    {
        var length = Length;
        if (length + count > Capacity)
        {
            var larger = Allocate(Math.Max(length + count, 2 * Capacity));
            Span.CopyTo(larger);
            Release();
            _array = larger;
        }

        Length = length + count;
        return _array.AsSpan(length, count);
    }

    public void Release()
    {
        if (_array is { Length: <= LargestPooled })
        {
            ArrayPool<byte>.Shared.Return(_array);
        }

        (_array, Length) = (null, 0);
    }

    private static byte[] Allocate(int size) =>
        size <= LargestPooled ? ArrayPool<byte>.Shared.Rent(size) : GC.AllocateUninitializedArray<byte>(size);
}
