using System.Buffers.Binary;
using static PtsLdap.Afs.Databases.Prdb;

namespace PtsLdap.Afs.Databases;

/// <summary>Writes a cell as a prdb.DB0 that OpenAFS's ptserver serves.</summary>
/// <remarks>The entries come first, oldest first, and all continuations follow them.</remarks>
public sealed class PrdbWriter
{
    private readonly Cell _cell;
    private readonly Dictionary<EntryId, int> _addresses = [];
    private readonly byte[] _file;

    /// <summary>The address of the first block that is not in use yet.</summary>
    private int _end;

    private PrdbWriter(Cell cell)
    {
        _cell = cell;
        var continuations = 0;
        foreach (var (index, entry) in cell.Entries.Index())
        {
            _addresses.Add(entry.Id, AddressOfBlock(index));
            continuations += CountContinuations(IdList.Membership, cell.MembershipOf(entry.Id));
            continuations += CountContinuations(IdList.Supergroups, SupergroupsOf(entry));
        }

        _end = AddressOfBlock(cell.Count);
        _file = new byte[UbikSize + _end + (continuations * BlockSize)];
    }

    /// <summary>
    /// The counters that the file gets. ptserver skips an id that is in use, but knows nothing of one that was, so the
    /// counters are moved past those.
    /// </summary>
    public static MaxIds CountersOf(Cell cell)
    {
        var formerIds = cell
            .Retired.Where(id => cell.Find(id) is null && !IsForeignUserId(id, cell))
            .Select(id => id.Value)
            .ToList();
        return new MaxIds(formerIds.Append(cell.MaxIds.User).Max(), formerIds.Append(cell.MaxIds.Group).Min());
    }

    /// <param name="epoch">Ubik takes the database with the latest epoch for the newest.</param>
    public static byte[] Write(Cell cell, DateTimeOffset epoch) => new PrdbWriter(cell).WriteFile(epoch);

    private static int CountContinuations(IdList list, IdSet ids)
    {
        var overflow = Math.Max(0, ids.Count - list.Capacity);
        return (overflow + IdList.ContinuationCapacity - 1) / IdList.ContinuationCapacity;
    }

    /// <summary>The word in the header that counts entries of this kind.</summary>
    private static int CountAddressOf(Entry entry)
    {
        if (entry.Id.IsGroup)
        {
            return Header.Groups;
        }

        return entry.Name.IsForeign ? Header.ForeignUsers : Header.Users;
    }

    private byte[] WriteFile(DateTimeOffset epoch)
    {
        WriteUbikHeader(epoch);
        foreach (var entry in _cell.Entries)
        {
            WriteEntry(entry, _addresses[entry.Id]);
        }

        SetWord(Header.Size, HeaderSize);
        SetWord(Header.End, _end);
        WriteIdCounters();
        return _file;
    }

    private void WriteUbikHeader(DateTimeOffset epoch)
    {
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikHeader.Magic), Magic);
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikHeader.Size), UbikSize);
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikHeader.Epoch), (int)epoch.ToUnixTimeSeconds());
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikHeader.Counter), value: 1);
    }

    private void WriteIdCounters()
    {
        var counters = CountersOf(_cell);
        SetWord(Header.MaxUser, counters.User);
        SetWord(Header.MaxGroup, counters.Group);
    }

    /// <summary>A foreign user's id has a number in its upper half, and its realm's group in its lower half.</summary>
    private static bool IsForeignUserId(EntryId id, Cell cell)
    {
        if (id.Value <= ushort.MaxValue)
        {
            return false;
        }

        var lowerHalf = new EntryId((short)id.Value);
        return cell.Find(lowerHalf) is { Id.IsGroup: true, Name.IsForeign: true };
    }

    private void WriteEntry(Entry entry, int address)
    {
        SetWord(address + Field.Flags, FlagsOf(entry));
        SetWord(address + Field.Id, entry.Id.Value);
        SetWord(address + Field.Realm, entry.RealmGroup.Value);
        SetWord(address + Field.Owner, entry.Owner.Value);
        SetWord(address + Field.Creator, entry.Creator.Value);
        SetWord(address + Field.Quota, entry.GroupQuota ?? 0);
        SetWord(address + Field.ForeignCount, entry.ForeignCount);
        entry.Name.Bytes.CopyTo(_file.AsSpan(UbikSize + address + Field.Name));

        var countAddress = CountAddressOf(entry);
        SetWord(countAddress, WordAt(countAddress) + 1);

        PrependToChain(Header.ByName + (WordSize * BucketOf(entry.Name)), address, Field.NextByName);
        PrependToChain(Header.ById + (WordSize * BucketOf(entry.Id)), address, Field.NextById);
        if (entry.Id.IsGroup)
        {
            var hasOwner = _addresses.TryGetValue(entry.Owner, out var ownerAddress);
            var ownerChain = hasOwner ? ownerAddress + Field.Owned : Header.Orphans;
            PrependToChain(ownerChain, address, Field.NextOwned);
        }

        WriteList(entry, address, IdList.Membership, _cell.MembershipOf(entry.Id));
        WriteList(entry, address, IdList.Supergroups, SupergroupsOf(entry));
    }

    private void WriteList(Entry entry, int address, IdList list, IdSet ids)
    {
        SetWord(address + list.CountField, ids.Count);
        var slot = address + list.IdsField;
        var freeSlots = list.Capacity;
        var nextPointer = address + list.NextField;
        foreach (var id in ids)
        {
            if (freeSlots == 0)
            {
                var continuation = AppendContinuation(entry);
                SetWord(nextPointer, continuation);
                slot = continuation + Field.Ids;
                freeSlots = IdList.ContinuationCapacity;
                nextPointer = continuation + Field.Next;
            }

            SetWord(slot, id.Value);
            slot += WordSize;
            freeSlots--;
        }
    }

    /// <summary>Makes the first unused block a continuation of the entry, and returns its address.</summary>
    private int AppendContinuation(Entry entry)
    {
        var address = _end;
        _end += BlockSize;
        SetWord(address + Field.Flags, ContinuationBit);
        SetWord(address + Field.Id, entry.Id.Value);
        return address;
    }

    private IdSet SupergroupsOf(Entry entry) => entry.Id.IsGroup ? _cell.GroupsOf(entry.Id) : IdSet.Empty;

    private void PrependToChain(int head, int address, int nextField)
    {
        SetWord(address + nextField, WordAt(head));
        SetWord(head, address);
    }

    private int WordAt(int address) => BinaryPrimitives.ReadInt32BigEndian(_file.AsSpan(UbikSize + address));

    private void SetWord(int address, int value) =>
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikSize + address), value);
}
