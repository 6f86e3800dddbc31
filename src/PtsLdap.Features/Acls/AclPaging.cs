namespace PtsLdap.Features.Acls;

/// <summary>Which part of a list is asked for.</summary>
/// <param name="After">The key of the last item of the part before; null for the first part.</param>
public readonly record struct AclPaging(long? After, int Limit)
{
    /// <summary>How many folders to read at once. SQL Server takes 2,100 parameters in a query.</summary>
    internal int PartSize => Math.Min(Limit + 1, 2_000);

    internal AclPage<TItem> Take<T, TItem>(
        IEnumerable<T> remaining,
        Func<T, long> keyOf,
        Func<T, TItem> toItem,
        ScanAge scans
    )
    {
        // One extra item tells whether another part follows.
        var fetched = remaining.Take(Limit + 1).ToList();
        long? next = fetched.Count > Limit ? keyOf(fetched[Limit - 1]) : null;
        return new AclPage<TItem>([.. fetched.Take(Limit).Select(toItem)], next, scans);
    }
}
