using System.Buffers;

namespace PtsLdap.Rx.Xdr;

/// <summary>
/// A buffer that grows. Small arrays are pooled. Large arrays are left to the garbage collector, so that one large
/// call does not stay in memory.
/// </summary>
internal struct PooledBytes(int capacity)
{
    private const int LargestPooled = 256 * 1024;

    private byte[]? _array = capacity > 0 ? Allocate(capacity) : null;

    public int Length { get; private set; }

    public readonly int Capacity => _array?.Length ?? 0;

    public readonly Span<byte> Span => _array.AsSpan(0, Length);

    /// <summary>Adds bytes at the end, and returns them. Their content is undefined.</summary>
    public Span<byte> Extend(int count)
    {
        var oldLength = Length;
        var newLength = oldLength + count;
        if (newLength > Capacity)
        {
            var larger = Allocate(Math.Max(newLength, 2 * Capacity));
            Span.CopyTo(larger);
            Release();
            _array = larger;
        }

        Length = newLength;
        return _array.AsSpan(oldLength, count);
    }

    public void Release()
    {
        if (_array is { Length: <= LargestPooled })
        {
            ArrayPool<byte>.Shared.Return(_array);
        }

        _array = null;
        Length = 0;
    }

    private static byte[] Allocate(int size) =>
        size <= LargestPooled ? ArrayPool<byte>.Shared.Rent(size) : GC.AllocateUninitializedArray<byte>(size);
}
