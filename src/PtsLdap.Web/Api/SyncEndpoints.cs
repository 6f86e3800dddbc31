using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that show and operate the directory sync.</summary>
internal static class SyncEndpoints
{
    // This is room for some 20,000 groups.
    private static readonly LargeBody LongList = new(2 * 1024 * 1024, (call, _) =>
        call.LatestView().AdministratorsOnly("operate the sync")
    );

    public static void Map(RouteGroupBuilder api)
    {
        api.MapGet("/status", (CallContext call, SyncControl sync) =>
                sync.StatusAsync(call.Caller, filter: null, call.Aborted).ToOkOrProblem()
            )
            .WithName("getSyncStatus")
            .WithSummary("Lag, recent runs, and whatever needs a person.");

        api.MapGet("/runs", (CallContext call, SyncControl sync, string direction) =>
                sync.Runs(call.Caller, EnumNames.Parse<Direction>(direction, "direction")).ToOkOrProblem()
            )
            .WithName("listSyncRuns")
            .WithSummary("The stored runs of one direction, Follow or Publish, newest first.");
        api.MapGet("/troubles", (CallContext call, SyncControl sync, [AsParameters] SyncListQuery query) =>
                query
                    .ReadProblemsAsync(sync, call)
                    .ToOkOrProblem(list => query.PageOf(list.Problems, list.Matches?.Problems))
            )
            .WithName("listSyncTroubles")
            .WithSummary("All that needs a person in one direction, Follow or Publish. The status has only the first.")
            .WithDescription("kind is one of the kinds of a trouble, and q a text that the trouble must contain.");

        api.MapGet("/held", (CallContext call, SyncControl sync, [AsParameters] SyncListQuery query) =>
                query
                    .ReadHeldRemovalsAsync(sync, call)
                    .ToOkOrProblem(list => query.PageOf(list.Held?.Lines ?? [], list.Matches?.Removals))
            )
            .WithName("listHeldRemovals")
            .WithSummary("All removals that wait for approval in one direction, as lines of a diff.")
            .WithDescription("kind is Member, Departure or Deletion, and q a text that the line must contain.");

        api.MapGet("/plan", (CallContext call, SyncControl sync, bool ldif = false) =>
                sync.Plan(call.Caller, ldif, call.Aborted).ToOkOrProblem()
            )
            .WithName("getSyncPlan")
            .WithSummary("What a full run would do now. It changes nothing.");

        api.MapPost("/run", (CallContext call, SyncControl sync) =>
                sync.RunAsync(call.Caller, call.Aborted).ToOkOrProblem()
            )
            .WithName("runSync")
            .WithSummary("Runs a full reconciliation, and waits for it.");

        api.MapPost("/approve", (CallContext call, SyncControl sync, Approval approval) =>
                sync.ApproveAsync(approval.Plan, call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("approveHeldPlan")
            .WithSummary("Carries out the held removals, and waits for that.");

        api.MapPost("/resolve", (CallContext call, DirectoryLinks links, Resolution resolution) =>
            {
                var ids = resolution.Entries.Select(id => new EntryId(id)).ToList();
                return links.ResolveAsync(resolution.Verdict, ids, call.Origin, call.Aborted).ToOkOrProblem();
            })
            .WithName("resolveConflict")
            .WithSummary("Settles who some entries are in the directory, and waits for a run.");

        api.MapPost("/relink", (CallContext call, DirectoryLinks links) =>
                links.RelinkAsync(call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("relinkEntries")
            .WithSummary("Links every entry to its copy in a directory that was loaded again, and waits for a run.");

        api.MapPost("/follow", (CallContext call, DirectoryLinks links, GroupLinkRequest request) =>
                links.LinkGroupsAsync(request, call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("followGroups")
            .WithSummary("Lets existing groups follow groups of the directory, or shows what that would do.")
            .WithMetadata(LongList);

        api.MapPost("/adopt", (CallContext call, Adoption adoption, AdoptionRequest request) =>
                adoption.AdoptAsync(request, call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("adoptEntries")
            .WithSummary("Takes over entries that are in the way of published groups, or shows what that would do.")
            .WithMetadata(LongList);

        api.MapPost("/accept", (CallContext call, DirectoryLinks links) =>
                links.AcceptServerAsync(call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("acceptDirectoryServer")
            .WithSummary("Follows a server as it is, though it lacks changes that were followed, and waits for a run.");
    }
}
