using PtsLdap.Afs.Service;
using static PtsLdap.Afs.Databases.Prdb;

namespace PtsLdap.Afs.Databases;

/// <summary>Reads a cell from OpenAFS's prdb.DB0.</summary>
/// <remarks>Damage to its structure throws <see cref="InvalidDataException"/> with the offset in the file.</remarks>
public sealed class PrdbReader
{
    private readonly PrdbFile _file;
    private readonly ImportedCellBuilder _builder = new();

    // Each of these marks the blocks that one kind of chain has reached.
    private readonly bool[] _inNameIndex;
    private readonly bool[] _inIdIndex;
    private readonly bool[] _inListOrFreeChain;
    private readonly bool[] _inOwnerChain;

    private PrdbReader(PrdbFile file)
    {
        _file = file;
        _inNameIndex = new bool[file.BlockCount];
        _inIdIndex = new bool[file.BlockCount];
        _inListOrFreeChain = new bool[file.BlockCount];
        _inOwnerChain = new bool[file.BlockCount];
    }

    public static ImportedCell Read(byte[] file) => new PrdbReader(new PrdbFile(file)).ReadCell();

    private ImportedCell ReadCell()
    {
        MarkIndex(Header.ByName, Field.NextByName, _inNameIndex);
        MarkIndex(Header.ById, Field.NextById, _inIdIndex);
        _file.MarkChain(Header.Free, Field.Next, _inListOrFreeChain);
        _file.MarkChain(Header.Orphans, Field.NextOwned, _inOwnerChain);
        for (var block = 0; block < _file.BlockCount; block++)
        {
            if (_inNameIndex[block] || _inIdIndex[block])
            {
                ReadIndexedBlock(block);
            }
            else
            {
                SkipUnindexedBlock(block);
            }
        }

        return _builder.Build(new MaxIds(_file.WordAt(Header.MaxUser), _file.WordAt(Header.MaxGroup)));
    }

    private void MarkIndex(int table, int nextField, bool[] seen)
    {
        for (var bucket = 0; bucket < Buckets; bucket++)
        {
            _file.MarkChain(table + (WordSize * bucket), nextField, seen);
        }
    }

    private bool IsEntry(int address) => (_file.WordAt(address + Field.Flags) & (FreeBit | ContinuationBit)) == 0;

    private void SkipUnindexedBlock(int block)
    {
        var address = AddressOfBlock(block);
        var id = _file.IdAt(address + Field.Id);
        if (IsEntry(address) && id != EntryId.None)
        {
            _builder.Warnings.AddAndRetire(
                id,
                $"The entry at offset {address + UbikSize} is in neither index, so OpenAFS does not serve it. "
                    + "It is left out."
            );
        }
    }

    private void ReadIndexedBlock(int block)
    {
        var address = AddressOfBlock(block);
        if (!IsEntry(address))
        {
            throw PrdbFile.Damaged(address, "an index leads to a block that is no entry");
        }

        var entry = ReadEntry(address);
        if (_inNameIndex[block] != _inIdIndex[block])
        {
            entry = WithOneIndexOnly(entry, missingIndex: _inIdIndex[block] ? "names" : "ids");
        }

        _builder.Entries.Add(entry, $"offset {address + UbikSize}");

        _file.MarkChain(address + Field.Owned, Field.NextOwned, _inOwnerChain);
        ReadMemberships(entry, address);
    }

    /// <summary>A file server needs both indexes to get from a ticket's name to a CPS.</summary>
    private Entry WithOneIndexOnly(Entry entry, string missingIndex)
    {
        var problem = $"{entry.Name} is missing from the index of {missingIndex}";
        if (entry.Id.IsGroup || entry.Id.IsPermanent)
        {
            _builder.Warnings.Add($"{problem}. It is carried over.");
            return entry;
        }

        var name = FormerHolder.NameFor(entry.Id);
        _builder.Warnings.Add(
            $"{problem}, so file servers gave that user no rights. It is carried over as {name}. "
                + $"If it should have them: pts rename {name} {entry.Name}"
        );
        return entry with { Name = name };
    }

    private Entry ReadEntry(int address)
    {
        var nameField = _file.BytesAt(address + Field.Name, Protocol.NameSize);
        if (Protocol.NameIn(nameField) is not { } name)
        {
            throw PrdbFile.Damaged(address + Field.Name, "the name has no end");
        }

        var id = _file.IdAt(address + Field.Id);
        var owner = _file.IdAt(address + Field.Owner);
        var creator = _file.IdAt(address + Field.Creator);
        var entry = new Entry(id, name, Serial: 0, owner, creator)
        {
            ForeignCount = _file.WordAt(address + Field.ForeignCount),
            RealmGroup = _file.IdAt(address + Field.Realm),
        };
        return entry.WithFlags(_file.WordAt(address + Field.Flags), _file.WordAt(address + Field.Quota));
    }

    private void ReadMemberships(Entry entry, int address)
    {
        if (entry.Id.IsGroup)
        {
            foreach (var member in ReadList(entry, address, IdList.Membership))
            {
                _builder.ListedByGroups.Add(new Membership(entry.Id, member));
            }
        }

        var groupsList = entry.Id.IsGroup ? IdList.Supergroups : IdList.Membership;
        foreach (var group in ReadList(entry, address, groupsList))
        {
            _builder.ListedByMembers.Add(new Membership(group, entry.Id));
        }
    }

    private List<EntryId> ReadList(Entry entry, int address, IdList list)
    {
        _file.CheckCount(address + list.CountField, (long)_file.BlockCount * IdList.ContinuationCapacity);
        var ids = new List<EntryId>();
        ReadIds(address + list.IdsField, list.Capacity, ids);
        foreach (var continuation in _file.FollowChain(address + list.NextField, Field.Next, _inListOrFreeChain))
        {
            if ((_file.WordAt(continuation + Field.Flags) & ContinuationBit) == 0)
            {
                throw PrdbFile.Damaged(
                    continuation,
                    $"the list of {entry.Name} leads to a block that is no continuation"
                );
            }

            ReadIds(continuation + Field.Ids, IdList.ContinuationCapacity, ids);
        }

        var storedCount = _file.WordAt(address + list.CountField);
        if (ids.Count != storedCount)
        {
            _builder.Warnings.Add(
                $"{entry.Name} counts {CountText.Of(storedCount, "membership")} and lists {ids.Count}. The list is carried over."
            );
        }

        return ids;
    }

    /// <summary>Adds the ids of one block to a list. A zero ends them before the block is full.</summary>
    private void ReadIds(int firstSlot, int capacity, List<EntryId> ids)
    {
        for (var i = 0; i < capacity; i++)
        {
            var id = _file.WordAt(firstSlot + (WordSize * i));
            if (id == 0)
            {
                return;
            }

            if (id != Hole)
            {
                ids.Add(new EntryId(id));
            }
        }
    }
}
