using PtsLdap.Sync;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console;

/// <summary>The console's routes for the sync. <see cref="AdministratorRoutes"/> checks the caller's rights.</summary>
internal static class SyncRoutes
{
    private const int MaxPageNumber = int.MaxValue / ListPage.Size;

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/sync", (ConsoleRequest request) => request.ShowAsync<SyncPage>());
        routes.MapGet("/sync/troubles", (ConsoleRequest request, DirectorySync sync) =>
            ShowListAsync(request, sync, areHeld: false)
        );
        routes.MapGet("/sync/held", (ConsoleRequest request, DirectorySync sync) =>
            ShowListAsync(request, sync, areHeld: true)
        );
        routes.MapPost("/sync/run", RunSyncAsync);
        routes.MapPost("/sync/approve", ApprovePlanAsync);
    }

    private static async Task<IResult> ShowListAsync(ConsoleRequest request, DirectorySync sync, bool areHeld)
    {
        QueryCheck.Require(request.Http.Request.Query, ["direction", "kind", "q", "page"]);
        var skip = (Math.Clamp(request.QueryNumber<int>("page") ?? 1, 1, MaxPageNumber) - 1) * ListPage.Size;
        var query = new SyncListQuery(
            request.QueryText("direction"),
            request.QueryText("kind"),
            request.QueryText("q"),
            skip,
            ListPage.Size
        );
        var aborted = request.Http.RequestAborted;
        var status = await (
            areHeld ? query.ReadHeldRemovalsAsync(sync, aborted) : query.ReadProblemsAsync(sync, aborted)
        );
        if (status.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<Refused>(refusal);
        }

        request.Http.Features.Set(new ShownList(status.Value, areHeld, skip));
        return await request.ShowAsync<SyncList>();
    }

    private static async Task<IResult> RunSyncAsync(ConsoleRequest request, DirectorySync sync)
    {
        await sync.ReconcileAsync(request.Http.RequestAborted);
        return request.Redirect("/sync?done=ran");
    }

    private static async Task<IResult> ApprovePlanAsync(ConsoleRequest request, DirectorySync sync)
    {
        var planId = request.FormField("plan");
        var answer = await sync.ApproveAsync(planId, request.Call.Origin, request.Http.RequestAborted);
        if (answer.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<SyncPage>(refusal);
        }

        return request.Redirect("/sync?done=approved");
    }

    /// <param name="Skip">How many matching items are on earlier pages.</param>
    internal sealed record ShownList(DirectionStatus Status, bool AreHeld, int Skip);
}
