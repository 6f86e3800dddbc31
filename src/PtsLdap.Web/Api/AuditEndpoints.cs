using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Hosting;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;

namespace PtsLdap.Web.Api;

/// <summary>The API's search of the journal, which is the audit trail.</summary>
internal static class AuditEndpoints
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/audit", SearchAsync)
            .WithName("searchAudit")
            .WithSummary("Searches the journal, oldest first. For auditors and administrators.")
            .WithDescription(
                "entry and actor take a name, past or present, or an id; kind takes events apart by commas. "
                    + "With wait, the answer is put off for up to 20 seconds until the journal goes beyond after."
            );

    public static JournalEvent[] ParseEvents(string[] names) =>
        Array.ConvertAll(names, name => EnumNames.Parse<JournalEvent>(name, "kind of event"));

    private static async Task<Results<Ok<AuditPage>, ProblemHttpResult>> SearchAsync(
        CallContext call,
        CellStore store,
        LocalRealms realms,
        IHostApplicationLifetime lifetime,
        [AsParameters] SearchParameters search,
        CancellationToken aborted
    )
    {
        var after = search.After ?? 0;
        if (search.Wait == true && call.View.IsAuditor)
        {
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(aborted, lifetime.ApplicationStopping);
            var newRowOrTimeout = store.NewerThan(after).WaitAsync(LongestWait, stop.Token);
            await newRowOrTimeout.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // This check comes after the wait, because the caller may have lost the right during it.
        if (call.LatestView().AuditorsOnly("read the audit trail") is { } refusal)
        {
            return Problems.Of(refusal);
        }

        var limit = Paging.ValidateLimit(search.Limit);
        var version = store.Current.Version;
        var entry = EntryLookup.JournalFilterFor(call, realms, search.Entry);
        var actor = EntryLookup.JournalFilterFor(call, realms, search.Actor);
        var query = new JournalQuery(after, limit, entry, actor, search.Since?.UtcDateTime, Through: version)
        {
            Until = search.Until?.UtcDateTime,
            Events = ParseEvents(search.Kind?.Split(',') ?? []),
        };

        var rows = store.Journal.Search(query);
        var isPageFull = rows.Count == limit;
        var next = isPageFull ? rows[^1].Seq : version;
        return TypedResults.Ok(new AuditPage(rows, next, More: isPageFull));
    }

    /// <summary>The query string of a search.</summary>
    internal readonly record struct SearchParameters(
        string? Entry,
        string? Actor,
        string? Kind,
        DateTimeOffset? Since,
        DateTimeOffset? Until,
        long? After,
        int? Limit,
        bool? Wait
    );
}
