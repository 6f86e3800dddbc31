using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Sync;
using PtsLdap.Sync.Requests;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Api;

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
        api.MapGet("/troubles", ListProblemsAsync)
            .WithName("listSyncTroubles")
            .WithSummary("All that needs a person in one direction, Follow or Publish. The status has only the first.")
            .WithDescription("kind is one of the kinds of a trouble, and q a text that the trouble must contain.");
        api.MapGet("/held", ListHeldRemovalsAsync)
            .WithName("listHeldRemovals")
            .WithSummary("All removals that wait for approval in one direction, as lines of a diff.")
            .WithDescription("kind is Member, Departure or Deletion, and q a text that the line must contain.");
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

    private static async Task<Results<Ok<Page<SyncProblem>>, ProblemHttpResult>> ListProblemsAsync(
        DirectorySync sync,
        [AsParameters] SyncListQuery query,
        CancellationToken aborted
    )
    {
        var answer = await query.ReadProblemsAsync(sync, aborted);
        return answer.ToOkOrProblem(list => query.PageOf(list.Problems, list.Matches?.Problems));
    }

    private static async Task<Results<Ok<Page<string>>, ProblemHttpResult>> ListHeldRemovalsAsync(
        DirectorySync sync,
        [AsParameters] SyncListQuery query,
        CancellationToken aborted
    )
    {
        var answer = await query.ReadHeldRemovalsAsync(sync, aborted);
        return answer.ToOkOrProblem(list => query.PageOf(list.Held?.Lines ?? [], list.Matches?.Removals));
    }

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
