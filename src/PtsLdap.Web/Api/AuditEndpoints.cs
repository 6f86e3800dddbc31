using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.Extensions.Hosting;

namespace PtsLdap.Web;

internal static class AuditEndpoints
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);

    public static void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/audit", SearchAsync)
            .WithSummary("Searches the journal, oldest first. For administrators.")
            .WithDescription(
                "entry and actor take a name, past or present, or an id; kind takes events apart by commas. With wait, the answer is put off for up to 20 seconds until the journal goes beyond after."
            );

    /// <summary>A name stands for its entry under every name that it has had, and for every entry that has had the name.</summary>
    public static Party? PartyOf(CallContext call, LocalRealms realms, string? text) =>
        string.IsNullOrEmpty(text) ? null
        : ReadEndpoints.IdOf(call, realms, text) is { } id ? call.PartyOf(id)
        : Spelt(text);

    /// <summary>The name or the id that a text spells, whether or not anything has it now.</summary>
    public static Party Spelt(string text) =>
        new(
            int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null,
            EntryName.Lower(text.Trim().Replace('\0', '\uFFFD'))
        );

    public static JournalEvent[] EventsOf(string[] names) =>
        Array.ConvertAll(names, name =>
            Enum.GetNames<JournalEvent>().Contains(name, StringComparer.OrdinalIgnoreCase)
                ? Enum.Parse<JournalEvent>(name, ignoreCase: true)
                : throw new BadHttpRequestException(
                    $"That is no kind of event. The kinds are {string.Join(", ", Enum.GetNames<JournalEvent>())}."
                )
        );

    private static async Task<Results<Ok<AuditPage>, ProblemHttpResult>> SearchAsync(
        CallContext call,
        CellStore store,
        LocalRealms realms,
        IHostApplicationLifetime lifetime,
        [AsParameters] Search search,
        CancellationToken aborted
    )
    {
        if (search.Wait == true && call.View.IsAdministrator)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(aborted, lifetime.ApplicationStopping);
            await store
                .NewerThan(search.After ?? 0)
                .WaitAsync(LongestWait, patience.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // Asked after the wait, in which the caller may have lost the right.
        if (store.ViewFor(call.Origin.Caller).AdministratorsOnly("read the audit trail") is { } refusal)
        {
            return Problems.Of(refusal);
        }

        var (limit, version) = (Paging.LimitOf(search.Limit), store.Current.Version);
        var rows = store.Journal.Search(
            new JournalQuery(
                search.After ?? 0,
                limit,
                PartyOf(call, realms, search.Entry),
                PartyOf(call, realms, search.Actor),
                search.Since?.UtcDateTime,
                version
            )
            {
                Until = search.Until?.UtcDateTime,
                Events = EventsOf(search.Kind?.Split(',') ?? []),
            }
        );
        return TypedResults.Ok(
            new AuditPage(rows, rows.Count == limit ? rows[^1].Seq : version, More: rows.Count == limit)
        );
    }

    internal readonly record struct Search(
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
