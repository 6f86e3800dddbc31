using System.Buffers.Binary;
using static PtsLdap.Afs.Prdb;

namespace PtsLdap.Afs;

/// <summary>Writes a cell as a prdb.DB0 that OpenAFS's ptserver serves.</summary>
public sealed class PrdbWriter
{
    private readonly Cell _cell;
    private readonly Dictionary<EntryId, int> _places;
    private readonly byte[] _file;
    private int _end;

    private PrdbWriter(Cell cell)
    {
        _cell = cell;
        _places = cell
            .Entries.Index()
            .ToDictionary(entry => entry.Item.Id, entry => HeaderSize + (entry.Index * BlockSize));
        _end = HeaderSize + (cell.Count * BlockSize);
        var continuations = cell
            .Entries.SelectMany(ListsOf)
            .Sum(list =>
                (Math.Max(0, list.Ids.Count - list.Layout.Room) + IdList.ContinuationRoom - 1) / IdList.ContinuationRoom
            );
        _file = new byte[UbikSize + _end + (continuations * BlockSize)];
    }

    /// <param name="epoch">Ubik takes the database with the latest epoch for the newest.</param>
    public static byte[] Write(Cell cell, DateTimeOffset epoch) => new PrdbWriter(cell).Write(epoch);

    private byte[] Write(DateTimeOffset epoch)
    {
        foreach (var (i, word) in ((int[])[Magic, UbikSize, (int)epoch.ToUnixTimeSeconds(), 1]).Index())
        {
            Set((4 * i) - UbikSize, word);
        }

        foreach (var entry in _cell.Entries)
        {
            Write(entry, _places[entry.Id]);
        }

        // OpenAFS knows nothing of ids that were used before. Its counters must be past them all.
        var local = _cell
            .Entries.Where(entry => entry.RealmGroup == EntryId.None && entry.Id != EntryId.Anonymous)
            .Select(entry => entry.Id)
            .Concat(_cell.Retired.Where(IsLocal))
            .ToList();
        Set(Head.Size, HeaderSize);
        Set(Head.End, _end);
        Set(Head.MaxUser, local.Select(id => id.Value).Append(_cell.MaxIds.User).Max());
        Set(Head.MaxGroup, local.Select(id => id.Value).Append(_cell.MaxIds.Group).Min());
        return _file;

        bool IsLocal(EntryId id) =>
            id.Value <= ushort.MaxValue
            || _cell.Find(new EntryId((short)id.Value)) is not { Id.IsGroup: true, Name.IsForeign: true };
    }

    private void Write(Entry entry, int at)
    {
        (int Field, int Value)[] fields =
        [
            (Field.Flags, FlagsOf(entry)),
            (Field.Id, entry.Id.Value),
            (Field.Realm, entry.RealmGroup.Value),
            (Field.Owner, entry.Owner.Value),
            (Field.Creator, entry.Creator.Value),
            (Field.Quota, entry.GroupQuota ?? 0),
            (Field.ForeignCount, entry.ForeignCount),
        ];
        foreach (var (field, value) in fields)
        {
            Set(at + field, value);
        }

        entry.Name.Bytes.CopyTo(_file.AsSpan(UbikSize + at + Field.Name));

        var counter =
            entry.Id.IsGroup ? Head.Groups
            : entry.Name.IsForeign ? Head.Foreigners
            : Head.Users;
        Set(counter, Get(counter) + 1);
        Push(Head.ByName + (4 * BucketOf(entry.Name)), at, Field.NextByName);
        Push(Head.ById + (4 * BucketOf(entry.Id)), at, Field.NextById);
        if (entry.Id.IsGroup)
        {
            Push(
                _places.TryGetValue(entry.Owner, out var owner) ? owner + Field.Owned : Head.Orphans,
                at,
                Field.NextOwned
            );
        }

        foreach (var (layout, ids) in ListsOf(entry))
        {
            Write(entry, at, layout, ids);
        }
    }

    private void Write(Entry entry, int at, IdList list, IdSet ids)
    {
        Set(at + list.Count, ids.Count);
        var (slot, room, next) = (at + list.At, list.Room, at + list.Next);
        foreach (var id in ids)
        {
            if (room == 0)
            {
                Set(next, _end);
                Set(_end + Field.Flags, ContinuationBit);
                Set(_end + Field.Id, entry.Id.Value);
                (slot, room, next, _end) = (
                    _end + Field.Ids,
                    IdList.ContinuationRoom,
                    _end + Field.Next,
                    _end + BlockSize
                );
            }

            Set(slot, id.Value);
            (slot, room) = (slot + 4, room - 1);
        }
    }

    private IEnumerable<(IdList Layout, IdSet Ids)> ListsOf(Entry entry) =>
        [
            (IdList.Membership, _cell.MembershipOf(entry.Id)),
            (IdList.Holders, entry.Id.IsGroup ? _cell.GroupsOf(entry.Id) : IdSet.Empty),
        ];

    /// <summary>Puts a block at the head of a chain.</summary>
    private void Push(int head, int at, int nextField)
    {
        Set(at + nextField, Get(head));
        Set(head, at);
    }

    private int Get(int address) => BinaryPrimitives.ReadInt32BigEndian(_file.AsSpan(UbikSize + address));

    private void Set(int address, int value) =>
        BinaryPrimitives.WriteInt32BigEndian(_file.AsSpan(UbikSize + address), value);
}
