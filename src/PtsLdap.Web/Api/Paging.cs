namespace PtsLdap.Web.Api;

/// <summary>
/// The query parameters that choose one page of a list. <c>After</c> is the key of the last item seen and not an
/// offset, so no item is skipped when the list changes between two pages.
/// </summary>
internal readonly record struct Paging(int? After, int? Limit)
{
    public const int DefaultLimit = 1_000;
    public const int MaxLimit = 10_000;

    public static int ValidateLimit(int? limit)
    {
        if (limit is < 1 or > MaxLimit)
        {
            throw new BadHttpRequestException($"limit must be from 1 to {MaxLimit}.");
        }

        return limit ?? DefaultLimit;
    }

    /// <summary>Makes a page from the items that follow <see cref="After"/>.</summary>
    public Page<TItem> TakePage<T, TItem>(IEnumerable<T> remaining, Func<T, int> keyOf, Func<T, TItem> toItem)
    {
        var limit = ValidateLimit(Limit);

        // One extra item tells whether another page follows.
        var fetched = remaining.Take(limit + 1).ToList();
        var items = fetched.Take(limit).Select(toItem).ToList();
        long? next = fetched.Count > limit ? keyOf(fetched[limit - 1]) : null;
        return new Page<TItem>(items, next);
    }

    /// <summary>Makes a page from a whole set of ids, and adds their names.</summary>
    public Page<NamedId> TakePage(IdSet ids, CallContext call)
    {
        EntryId? lastSeen = After is null ? null : new EntryId(After.Value);
        return TakePage(ids.After(lastSeen), keyOf: id => id.Value, toItem: call.NamedIdOf);
    }
}
