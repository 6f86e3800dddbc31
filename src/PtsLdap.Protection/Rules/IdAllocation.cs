namespace PtsLdap.Protection.Rules;

/// <summary>Chooses ids. One that was ever used is passed over: it may still stand on an ACL.</summary>
internal static class IdAllocation
{
    private const int RealmBits = 16;
    private const int RealmMask = (1 << RealmBits) - 1;

    public static Answer<EntryId> NextUser(Cell cell) => FirstUnused(cell, cell.MaxIds.User + 1L, step: 1);

    public static Answer<EntryId> NextGroup(Cell cell) => FirstUnused(cell, cell.MaxIds.Group - 1L, step: -1);

    /// <summary>
    /// The upper half of a foreign user's id is its number within the realm. The lower half is the same as in the id of
    /// the realm's group.
    /// </summary>
    public static Answer<EntryId> NextForeign(Cell cell, Entry realmGroup)
    {
        var upperHalf = (realmGroup.ForeignCount + 1L) << RealmBits;
        var lowerHalf = realmGroup.Id.Value & RealmMask;
        return FirstUnused(cell, upperHalf + lowerHalf, step: 1 << RealmBits);
    }

    public static bool FitsRealm(EntryId id, Entry realmGroup) =>
        (id.Value & RealmMask) == (realmGroup.Id.Value & RealmMask);

    public static int NumberInRealm(EntryId id) => id.Value >> RealmBits;

    public static Refusal? CheckFree(Cell cell, EntryId id) =>
        cell.Find(id) is null ? null : new Refusal(RefusalCode.IdExists, $"An entry with the id {id} exists already.");

    private static Answer<EntryId> FirstUnused(Cell cell, long first, int step)
    {
        for (var value = first; Math.Abs(value) <= int.MaxValue; value += step)
        {
            var id = new EntryId((int)value);
            if (!cell.WasEverUsed(id))
            {
                return id;
            }
        }

        return new Refusal(
            RefusalCode.NoIds,
            "No id is left beyond the id counter. An administrator can move the counter with 'pts setmax'."
        );
    }
}
