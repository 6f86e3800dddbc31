using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Hosting;
using PtsLdap.Features.Audit;

namespace PtsLdap.Web.Api;

/// <summary>The API's search of the journal, which is the audit trail.</summary>
internal static class AuditEndpoints
{
    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/audit", SearchAsync)
            .WithName("searchAudit")
            .WithSummary("Searches the journal, oldest first. For auditors and administrators.")
            .WithDescription(
                "entry and actor take a name, past or present, or an id; kind takes events apart by commas. "
                    + "With wait, the answer is put off for up to 20 seconds until the journal goes beyond after. "
                    + "A reader that passes next and nextTime back as after and afterTime is told in gap if rows were pruned or lost."
            );

    public static JournalEvent[] ParseEvents(string[] names) =>
        Array.ConvertAll(names, name => EnumNames.Parse<JournalEvent>(name, "kind of event"));

    private static async Task<Results<Ok<AuditPage>, ProblemHttpResult>> SearchAsync(
        CallContext call,
        StoreReader store,
        AuditTrail trail,
        LocalRealms realms,
        IHostApplicationLifetime lifetime,
        [AsParameters] SearchParameters search,
        CancellationToken aborted
    )
    {
        var after = search.After ?? 0;
        if (search.Wait == true)
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(aborted, lifetime.ApplicationStopping);
            await trail.WaitForRowsAsync(call.Caller, after, stop.Token);
        }

        // It is opened after the wait, because the caller may have lost the right during it.
        var journal = trail.OpenFor(call.Caller);
        if (journal.IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        var limit = Paging.ValidateLimit(search.Limit);
        var version = store.Current.Version;
        var entry = EntryLookup.JournalFilterFor(call, realms, search.Entry);
        var actor = EntryLookup.JournalFilterFor(call, realms, search.Actor);
        var resumption = search.AfterTime is { } afterTime
            ? journal.Value.ResumeFrom(new JournalMark(after, afterTime.UtcDateTime))
            : new Resumption(after, Gap: null);
        var query = new JournalQuery(resumption.After, limit, entry, actor, search.Since?.UtcDateTime, Through: version)
        {
            IncludesFormer = true,
            Until = search.Until?.UtcDateTime,
            Events = ParseEvents(search.Kind?.Split(',') ?? []),
        };

        var rows = journal.Value.Search(query);
        var isPageFull = rows.Count == limit;
        var next = isPageFull ? rows[^1].Seq : version;
        var wentBack = search.AfterTime is not null && journal.Value.WentBackBetween(after, next);
        return TypedResults.Ok(
            new AuditPage(rows, next, More: isPageFull)
            {
                NextTime = journal.Value.FirstAfter(next - 1)?.Time,
                Gap = resumption.Gap ?? (wentBack ? JournalGap.Lost : null),
            }
        );
    }

    /// <summary>The query string of a search.</summary>
    internal readonly record struct SearchParameters(
        string? Entry,
        string? Actor,
        string? Kind,
        DateTimeOffset? Since,
        DateTimeOffset? Until,
        long? After,
        DateTimeOffset? AfterTime,
        int? Limit,
        bool? Wait
    );
}
