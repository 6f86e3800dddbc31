namespace PtsLdap.Sync;

/// <summary>
/// A full run leaves much garbage, and the server then allocates so little that it could lie there until the next one.
/// </summary>
internal static class GarbageOfFullRuns
{
    // A small directory leaves too little to be worth a collection.
    private const long MinAllocatedBytes = 200_000_000;

    // Compacting a heap of this size stops every thread for about a tenth of a second.
    private const long MaxBytesToCompact = 160_000_000;

    private static long s_allocatedAtLastRelease;

    /// <summary>A large heap is only swept, in the background, because compacting it would delay answers too long.</summary>
    public static void Release()
    {
        var allocated = GC.GetTotalAllocatedBytes();
        if (allocated - Interlocked.Read(ref s_allocatedAtLastRelease) < MinAllocatedBytes)
        {
            return;
        }

        Interlocked.Exchange(ref s_allocatedAtLastRelease, allocated);
        if (GC.GetTotalMemory(forceFullCollection: false) <= MaxBytesToCompact)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
        }
        else
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        }
    }
}
