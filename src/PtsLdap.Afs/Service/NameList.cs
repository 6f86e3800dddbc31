using System.Buffers.Binary;

namespace PtsLdap.Afs;

/// <summary>The reply to IDToName. On the wire each name takes 256 bytes, so they are laid out only as packets go out.</summary>
/// <remarks>An id without an entry is named by its digits.</remarks>
/// <param name="names">Looked up beforehand, so that a slow client does not keep a whole snapshot alive.</param>
internal sealed class NameList(EntryId[] ids, EntryName?[] names) : Reply
{
    private const int CountSize = 4;
    private const int ItemSize = 4 * Protocol.NameSize;

    public override int Length => CountSize + (ItemSize * names.Length);

    public override int Footprint => 20 * names.Length;

    public override void CopyTo(int offset, Span<byte> destination)
    {
        Span<byte> item = stackalloc byte[ItemSize];
        while (!destination.IsEmpty)
        {
            // The count is taken for the end of an item before the first.
            var (index, within) = Math.DivRem(offset + ItemSize - CountSize, ItemSize);
            if (index == 0)
            {
                BinaryPrimitives.WriteInt32BigEndian(item[^CountSize..], names.Length);
            }
            else
            {
                XdrWriter.Spread((names[index - 1] ?? EntryName.Parse(ids[index - 1].ToString())).Bytes, item);
            }

            var length = Math.Min(ItemSize - within, destination.Length);
            item.Slice(within, length).CopyTo(destination);
            destination = destination[length..];
            offset += length;
        }
    }
}
