using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web;

/// <summary>The API's calls that show and operate the directory sync. Auditors may use those that only show.</summary>
internal static class SyncEndpoints
{
    // This is room for some 20,000 groups.
    private const int MaxListBytes = 2 * 1024 * 1024;

    public static void Map(RouteGroupBuilder api)
    {
        api.RequireOperator("operate the sync");
        api.MapGet("/status", GetStatusAsync)
            .WithName("getSyncStatus")
            .WithSummary("Lag, recent runs, and whatever needs a person.");
        api.MapGet("/plan", GetPlan)
            .WithName("getSyncPlan")
            .WithSummary("What a full run would do now. It changes nothing.");
        api.MapPost("/run", RunAsync).WithName("runSync").WithSummary("Runs a full reconciliation, and waits for it.");
        api.MapPost("/approve", ApproveAsync)
            .WithName("approveHeldPlan")
            .WithSummary("Carries out the held removals, and waits for that.");
        api.MapPost("/resolve", ResolveAsync)
            .WithName("resolveConflict")
            .WithSummary("Settles who some entries are in the directory, and waits for a run.");
        api.MapPost("/relink", RelinkAsync)
            .WithName("relinkEntries")
            .WithSummary("Links every entry to its copy in a directory that was loaded again, and waits for a run.");
        api.MapPost("/follow", LinkGroupsAsync)
            .WithName("followGroups")
            .WithSummary("Lets existing groups follow groups of the directory, or shows what that would do.")
            .WithMetadata(new LargeBody(MaxListBytes));
        api.MapPost("/adopt", AdoptEntriesAsync)
            .WithName("adoptEntries")
            .WithSummary("Takes over entries that are in the way of published groups, or shows what that would do.")
            .WithMetadata(new LargeBody(MaxListBytes));
        api.MapPost("/accept", AcceptServerAsync)
            .WithName("acceptDirectoryServer")
            .WithSummary("Follows a server as it is, though it lacks changes that were followed, and waits for a run.");
    }

    private static Task<SyncStatus> GetStatusAsync(DirectorySync sync, CancellationToken aborted) =>
        sync.StatusAsync(aborted);

    private static IReadOnlyList<PlanReport> GetPlan(
        DirectorySync sync,
        bool ldif = false,
        CancellationToken aborted = default
    ) => sync.Plan(ldif, aborted);

    private static Task<SyncStatus> RunAsync(DirectorySync sync, CancellationToken aborted) =>
        sync.ReconcileAsync(aborted);

    private static async Task<Results<Ok<SyncStatus>, ProblemHttpResult>> ApproveAsync(
        CallContext call,
        DirectorySync sync,
        Approval approval,
        CancellationToken aborted
    )
    {
        var answer = await sync.ApproveAsync(approval.Plan, call.Origin, aborted);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<SyncStatus>, ProblemHttpResult>> ResolveAsync(
        CallContext call,
        DirectorySync sync,
        Resolution resolution,
        CancellationToken aborted
    )
    {
        var ids = resolution.Entries.Select(id => new EntryId(id)).ToList();
        var answer = await sync.ResolveAsync(resolution.Verdict, ids, call.Origin, aborted);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<SyncStatus>, ProblemHttpResult>> RelinkAsync(
        CallContext call,
        DirectorySync sync,
        CancellationToken aborted
    )
    {
        var answer = await sync.RelinkAsync(call.Origin, aborted);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<SyncStatus>, ProblemHttpResult>> AcceptServerAsync(
        CallContext call,
        DirectorySync sync,
        CancellationToken aborted
    )
    {
        var answer = await sync.AcceptServerAsync(call.Origin, aborted);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<IReadOnlyList<GroupLinkPreview>>, ProblemHttpResult>> LinkGroupsAsync(
        CallContext call,
        DirectorySync sync,
        GroupLinkRequest request,
        CancellationToken aborted
    )
    {
        var answer = await sync.LinkGroupsAsync(request, call.Origin, aborted);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<IReadOnlyList<AdoptionPreview>>, ProblemHttpResult>> AdoptEntriesAsync(
        CallContext call,
        DirectorySync sync,
        AdoptionRequest request,
        CancellationToken aborted
    )
    {
        var answer = await sync.AdoptEntriesAsync(request, call.Origin, aborted);
        return answer.ToOkOrProblem();
    }
}
