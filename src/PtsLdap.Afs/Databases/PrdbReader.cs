using System.Buffers.Binary;
using static PtsLdap.Afs.Prdb;

namespace PtsLdap.Afs;

/// <summary>Reads OpenAFS's prdb.DB0. Damage to its structure throws <see cref="InvalidDataException"/> with the offset in the file.</summary>
public sealed class PrdbReader
{
    private readonly byte[] _file;
    private readonly int _end;
    private readonly Salvage _salvage = new();

    private PrdbReader(byte[] file)
    {
        _file = file;
        if (!Begins(file))
        {
            throw new InvalidDataException("offset 0: the magic number is not ubik's, so this is not a prdb.DB0.");
        }

        if (file.Length < UbikSize + HeaderSize)
        {
            throw new InvalidDataException($"offset {file.Length}: the file ends within its header. It is cut short.");
        }

        if (Word(Head.Version) != 0 || Word(Head.Size) != HeaderSize)
        {
            throw Damaged(
                Head.Version,
                "the version or the header's size is not that of a protection database. Is this vldb.DB0?"
            );
        }

        _end = Word(Head.End);
        if (_end < HeaderSize || (_end - HeaderSize) % BlockSize != 0)
        {
            throw Damaged(Head.End, $"the database cannot end at {_end}");
        }

        if (_end > file.Length - UbikSize)
        {
            throw Damaged(
                Head.End,
                $"the database should have {(long)_end + UbikSize} bytes, and the file has {file.Length}. It is cut short"
            );
        }
    }

    private int Blocks => (_end - HeaderSize) / BlockSize;

    public static Salvaged Read(byte[] file) => new PrdbReader(file).Read();

    private static InvalidDataException Damaged(int address, string what) =>
        new($"offset {address + UbikSize}: {what.TrimEnd('?')}{(what.EndsWith('?') ? '?' : '.')}");

    private Salvaged Read()
    {
        foreach (var counter in (int[])[Head.Users, Head.Groups, Head.Foreigners])
        {
            CheckCount(counter, Blocks);
        }

        var (byName, byId, listed, owned) = (
            Indexed(Head.ByName, Field.NextByName),
            Indexed(Head.ById, Field.NextById),
            new bool[Blocks],
            new bool[Blocks]
        );
        _ = (Chain(Head.Free, Field.Next, listed).Count(), Chain(Head.Orphans, Field.NextOwned, owned).Count());
        for (var block = 0; block < Blocks; block++)
        {
            var at = HeaderSize + (block * BlockSize);
            var isEntry = (Word(at + Field.Flags) & (FreeBit | ContinuationBit)) == 0;
            if (!byName[block] && !byId[block])
            {
                if (isEntry && Word(at + Field.Id) != 0)
                {
                    _salvage.Omit(
                        new EntryId(Word(at + Field.Id)),
                        $"The entry at offset {at + UbikSize} is in neither index, so OpenAFS does not serve it. It is left out."
                    );
                }

                continue;
            }

            var entry = isEntry ? EntryAt(at) : throw Damaged(at, "an index leads to a block that is no entry");
            _salvage.Add(entry, $"offset {at + UbikSize}");
            if (byName[block] != byId[block])
            {
                _salvage.Note(
                    $"{entry.Name} is missing from the index of {(byId[block] ? "names" : "ids")}. It is carried over."
                );
            }

            _ = Chain(at + Field.Owned, Field.NextOwned, owned).Count();
            foreach (var id in List(entry, at, IdList.Membership, listed))
            {
                (entry.Id.IsGroup ? _salvage.ByGroups : _salvage.ByMembers).Add(
                    entry.Id.IsGroup ? new Membership(entry.Id, id) : new Membership(id, entry.Id)
                );
            }

            foreach (var id in entry.Id.IsGroup ? List(entry, at, IdList.Holders, listed) : [])
            {
                _salvage.ByMembers.Add(new Membership(id, entry.Id));
            }
        }

        return _salvage.Finish(new MaxIds(Word(Head.MaxUser), Word(Head.MaxGroup)));
    }

    private Entry EntryAt(int at)
    {
        var name = Protocol.NameIn(_file.AsSpan(UbikSize + at + Field.Name, Protocol.NameSize))
            ?? throw Damaged(at + Field.Name, "the name has no end");
        var entry = new Entry(
            new EntryId(Word(at + Field.Id)),
            name,
            0,
            new EntryId(Word(at + Field.Owner)),
            new EntryId(Word(at + Field.Creator))
        )
        {
            ForeignCount = Word(at + Field.ForeignCount),
            RealmGroup = new EntryId(Word(at + Field.Realm)),
        };
        return entry.WithFlags(Word(at + Field.Flags), Word(at + Field.Quota));
    }

    private List<EntryId> List(Entry entry, int at, IdList list, bool[] seen)
    {
        CheckCount(at + list.Count, (long)Blocks * IdList.ContinuationRoom);
        var ids = new List<EntryId>();
        Collect(at + list.At, list.Room);
        foreach (var next in Chain(at + list.Next, Field.Next, seen))
        {
            if ((Word(next + Field.Flags) & ContinuationBit) == 0)
            {
                throw Damaged(next, $"the list of {entry.Name} leads to a block that is no continuation");
            }

            Collect(next + Field.Ids, IdList.ContinuationRoom);
        }

        if (ids.Count != Word(at + list.Count))
        {
            _salvage.Note(
                $"{entry.Name} counts {Word(at + list.Count)} memberships and lists {ids.Count}. The list is carried over."
            );
        }

        return ids;

        // A zero ends a block's ids.
        void Collect(int from, int room)
        {
            for (var i = 0; i < room && Word(from + (4 * i)) is not 0 and var id; i++)
            {
                if (id != Hole)
                {
                    ids.Add(new EntryId(id));
                }
            }
        }
    }

    /// <summary>Which blocks an index leads to.</summary>
    private bool[] Indexed(int table, int nextField)
    {
        var seen = new bool[Blocks];
        for (var bucket = 0; bucket < Buckets; bucket++)
        {
            _ = Chain(table + (4 * bucket), nextField, seen).Count();
        }

        return seen;
    }

    /// <summary>The blocks of a chain. No block may be seen twice, so all chains together take no longer than one pass over the file.</summary>
    private IEnumerable<int> Chain(int pointer, int nextField, bool[] seen)
    {
        for (; Word(pointer) is not 0 and var at; pointer = at + nextField)
        {
            if (at < HeaderSize || at >= _end || (at - HeaderSize) % BlockSize != 0)
            {
                throw Damaged(pointer, $"a chain leads to {at}, which is no block of this file");
            }

            if (Interlocked.Exchange(ref seen[(at - HeaderSize) / BlockSize], true))
            {
                throw Damaged(pointer, $"a chain loops, or joins another, at offset {at + UbikSize}");
            }

            yield return at;
        }
    }

    private void CheckCount(int address, long most)
    {
        if (Word(address) > most)
        {
            throw Damaged(address, $"the count {Word(address)} is more than a file of this size can hold");
        }
    }

    private int Word(int address) => BinaryPrimitives.ReadInt32BigEndian(_file.AsSpan(UbikSize + address));
}
