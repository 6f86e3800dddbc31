namespace PtsLdap.Web;

/// <summary>Where a list goes on. The place is a key and not an offset, so changes to the list make it skip nothing.</summary>
internal readonly record struct Paging(int? After, int? Limit)
{
    public const int DefaultLimit = 1_000;
    public const int MaxLimit = 10_000;

    public static int LimitOf(int? limit) =>
        limit is null or (>= 1 and <= MaxLimit)
            ? limit ?? DefaultLimit
            : throw new BadHttpRequestException($"limit must be from 1 to {MaxLimit}.");

    public Page<TItem> Take<T, TItem>(IEnumerable<T> rest, Func<T, int> keyOf, Func<T, TItem> shape)
    {
        var limit = LimitOf(Limit);
        var some = rest.Take(limit + 1).ToList();
        return new Page<TItem>([.. some.Take(limit).Select(shape)], some.Count > limit ? keyOf(some[limit - 1]) : null);
    }

    public Page<Party> Take(IdSet ids, CallContext call) =>
        Take(ids.After(After is { } id ? new EntryId(id) : null), id => id.Value, call.PartyOf);
}
