using System.Buffers.Binary;
using PtsLdap.Rx;
using PtsLdap.Rx.Xdr;

namespace PtsLdap.Afs.Service;

/// <summary>
/// The reply to IDToName: a count, and then a name for each id. On the wire each name takes 256 bytes, so the names are
/// laid out only as packets go out.
/// </summary>
/// <remarks>An id without an entry is named by its digits.</remarks>
/// <param name="names">
/// The names are looked up beforehand, so that a slow client does not keep a whole snapshot alive.
/// </param>
internal sealed class NameList(EntryId[] ids, EntryName?[] names) : Reply
{
    private const int CountSize = Protocol.WordSize;
    private const int ItemSize = Protocol.NameSizeOnWire;

    /// <summary>The memory that one item takes in the two arrays together.</summary>
    private const int FootprintPerItem = 20;

    public override int Length => CountSize + (ItemSize * names.Length);

    public override int Footprint => FootprintPerItem * names.Length;

    public override void CopyTo(int offset, Span<byte> destination)
    {
        Span<byte> item = stackalloc byte[ItemSize];
        while (!destination.IsEmpty)
        {
            // The count is treated as the last word of an item number 0, so that all items have the same size.
            var (index, offsetInItem) = Math.DivRem(offset + ItemSize - CountSize, ItemSize);
            if (index == 0)
            {
                BinaryPrimitives.WriteInt32BigEndian(item[^CountSize..], names.Length);
            }
            else
            {
                var name = names[index - 1] ?? EntryName.Parse(ids[index - 1].ToString());
                XdrWriter.Spread(name.Bytes, item);
            }

            var length = Math.Min(ItemSize - offsetInItem, destination.Length);
            item.Slice(offsetInItem, length).CopyTo(destination);
            destination = destination[length..];
            offset += length;
        }
    }
}
