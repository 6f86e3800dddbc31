namespace PtsLdap.Sync.Running;

/// <summary>
/// A full run leaves much garbage, and the server then allocates so little that it could lie there until the next one.
/// </summary>
internal static class GarbageOfFullRuns
{
    // A small directory leaves too little to be worth a collection.
    private const long MinAllocatedBytes = 200_000_000;

    private static long s_allocatedAtLastRelease;

    /// <summary>
    /// This stops every thread, for a time that grows with the cell. A sweep in the background would not, but it gives
    /// hardly any memory back to the system.
    /// </summary>
    public static void Release()
    {
        var allocated = GC.GetTotalAllocatedBytes();
        if (allocated - Interlocked.Read(ref s_allocatedAtLastRelease) < MinAllocatedBytes)
        {
            return;
        }

        Interlocked.Exchange(ref s_allocatedAtLastRelease, allocated);
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
    }
}
