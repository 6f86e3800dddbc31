using PtsLdap.Sync.Following.Mirror;

namespace PtsLdap.Sync.Following.Planning;

/// <summary>Finds the retired id that a directory entry had before a deletion, a restore or an import.</summary>
internal sealed class FormerIds(Cell cell)
{
    // Most runs create nothing, and never need this.
    private ILookup<string?, EntryId> FreeIdsByUuid =>
        field ??= cell
            .FormerHolders.Where(former => cell.Find(former.Key) is null)
            .ToLookup(former => former.Value.Uuid, former => former.Key);

    /// <summary>Of several ids, the oldest is likeliest to stand on ACLs.</summary>
    public EntryId? Of(MirroredEntry source)
    {
        var ids = FreeIdsByUuid[source.Uuid].Where(id => id.IsGroup == source.IsGroup).ToList();
        return ids.Count == 0 ? null : ids.MinBy(id => Math.Abs(id.Value));
    }

    /// <summary>Whether a retired id that the directory gives to a person was that same person's.</summary>
    public bool WasOwn(EntryId id, MirroredEntry person, EntryName name)
    {
        if (cell.FormerHolders.GetValueOrDefault(id) is not { } holder)
        {
            return false;
        }

        return holder.Uuid is null ? holder.Name == name : holder.Uuid == person.Uuid;
    }
}
