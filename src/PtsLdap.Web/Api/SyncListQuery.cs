using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Api;

/// <summary>Asks for one page of the problems, or of the held removals, of one direction of the sync.</summary>
/// <param name="After">How many items to pass over. These lists have no keys, and are made anew by each run.</param>
internal readonly record struct SyncListQuery(string Direction, string? Kind, string? Q, int? After, int? Limit)
{
    private StatusFilter Filter => new(After ?? 0, Paging.ValidateLimit(Limit)) { Text = Q };

    public Task<Answer<DirectionStatus>> ReadProblemsAsync(SyncControl sync, CallContext call)
    {
        var kind = EnumNames.ParseOptional<SyncProblemKind>(Kind, "kind of trouble");
        return ReadAsync(sync, Filter with { SyncProblemKind = kind }, call);
    }

    public Task<Answer<DirectionStatus>> ReadHeldRemovalsAsync(SyncControl sync, CallContext call)
    {
        var kind = EnumNames.ParseOptional<RemovalKind>(Kind, "kind of removal");
        return ReadAsync(sync, Filter with { RemovalKind = kind }, call);
    }

    public Page<T> PageOf<T>(IReadOnlyList<T> items, int? matchCount)
    {
        var seen = (long)(After ?? 0) + items.Count;
        return new Page<T>(items, Next: seen < matchCount ? seen : null);
    }

    private async Task<Answer<DirectionStatus>> ReadAsync(SyncControl sync, StatusFilter filter, CallContext call)
    {
        var wanted = EnumNames.Parse<Direction>(Direction, "direction");
        if (filter.Skip < 0)
        {
            throw new BadHttpRequestException("after cannot be negative.");
        }

        var status = await sync.StatusAsync(call.Caller, filter, call.Aborted);
        if (status.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (status.Value.Directions.FirstOrDefault(candidate => candidate.Direction == wanted) is not { } direction)
        {
            return new Refusal(RefusalCode.NoEntry, $"The settings have no section Directory.{wanted}.");
        }

        // An empty list would say that nothing needs a person, when nobody knows.
        if (direction.Matches is null)
        {
            return new Refusal(RefusalCode.Unavailable, $"{direction.Error}");
        }

        return direction;
    }
}
