using PtsLdap.Features.Recovery;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls for a store that has gone back in time.</summary>
internal static class RecoveryEndpoints
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/status", (CallContext call, LossRecovery recovery) => recovery.Status(call.Caller).ToOkOrProblem())
            .WithName("getRecoveryStatus")
            .WithSummary("Whether the store has gone back in time, and what is known of it.");

        api.MapGet("/lost", (CallContext call, LossRecovery recovery, long? after, int? limit) =>
            {
                var pageSize = Paging.ValidateLimit(limit);
                var lost = recovery.LostRows(call.Caller, after ?? 0, pageSize);
                return lost.ToOkOrProblem(rows => new Page<JournalRecord>(
                    rows,
                    Next: rows.Count == pageSize ? rows[^1].Seq : null
                ));
            })
            .WithName("listLostRows")
            .WithSummary("The rows that the journal has lost, oldest first.");

        api.MapPost("/replay", (CallContext call, LossRecovery recovery, ReplayRequest request) =>
                recovery.ReplayAsync(Validate(request), call.Origin).ToOkOrProblem()
            )
            .WithName("replayLostChanges")
            .WithSummary("Makes lost changes again, and says what became of each.");

        api.MapPost("/acknowledge", (CallContext call, LossRecovery recovery) =>
                recovery.AcknowledgeAsync(call.Origin).ToNoContentOrProblem()
            )
            .WithName("acknowledgeLoss")
            .WithSummary("Ends the alert that the store has gone back.");
    }

    private static ReplayRequest Validate(ReplayRequest request) =>
        request.Except?.Any(range => range is null || range.First > range.Last) == true
            ? throw new BadHttpRequestException("Each range in except needs a first row, and a last that is no lower.")
            : request;
}
