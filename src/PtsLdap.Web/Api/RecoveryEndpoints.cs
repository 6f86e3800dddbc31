using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Protection.Recovery;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Recovery;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls for a store that has gone back in time. Auditors may use those that only show.</summary>
internal static class RecoveryEndpoints
{
    public static void Map(RouteGroupBuilder api)
    {
        api.RequireOperator("recover lost changes");
        api.MapGet("/status", GetStatus)
            .WithName("getRecoveryStatus")
            .WithSummary("Whether the store has gone back in time, and what is known of it.");
        api.MapGet("/lost", ListLostRows)
            .WithName("listLostRows")
            .WithSummary("The rows that the journal has lost, oldest first.");
        api.MapPost("/replay", ReplayAsync)
            .WithName("replayLostChanges")
            .WithSummary("Makes lost changes again, and says what became of each.");
        api.MapPost("/acknowledge", AcknowledgeAsync)
            .WithName("acknowledgeLoss")
            .WithSummary("Ends the alert that the store has gone back.");
    }

    private static RecoveryStatus GetStatus(CellStore store) => store.Recovery.Status();

    private static Page<JournalRecord> ListLostRows(CellStore store, long? after, int? limit)
    {
        var pageSize = Paging.ValidateLimit(limit);
        var rows = store.Recovery.LostRows(after ?? 0, pageSize);
        return new Page<JournalRecord>(rows, Next: rows.Count == pageSize ? rows[^1].Seq : null);
    }

    private static async Task<Results<Ok<IReadOnlyList<ReplayStep>>, ProblemHttpResult>> ReplayAsync(
        CallContext call,
        CellStore store,
        ReplayRequest request
    )
    {
        if (request.Except?.Any(range => range is null || range.First > range.Last) == true)
        {
            throw new BadHttpRequestException("Each range in except needs a first row, and a last that is no lower.");
        }

        var answer = await store.Recovery.ReplayAsync(request, call.Origin);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<NoContent, ProblemHttpResult>> AcknowledgeAsync(CallContext call, CellStore store)
    {
        var answer = await store.Recovery.AcknowledgeAsync(call.Origin);
        return answer.ToNoContentOrProblem();
    }
}
