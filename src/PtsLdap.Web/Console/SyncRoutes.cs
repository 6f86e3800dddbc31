using PtsLdap.Sync.Operations;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console;

/// <summary>The console's routes for the sync. </summary>
internal static class SyncRoutes
{
    private const int MaxPageNumber = int.MaxValue / ListPage.Size;

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/sync", (ConsoleRequest request) => request.ShowAsync<SyncPage>());
        routes.MapGet("/sync/runs", (ConsoleRequest request) => request.ShowAsync<SyncRuns>());
        routes.MapGet("/sync/troubles", (ConsoleRequest request, SyncControl sync) =>
            ShowListAsync(request, sync, areHeld: false)
        );
        routes.MapGet("/sync/held", (ConsoleRequest request, SyncControl sync) =>
            ShowListAsync(request, sync, areHeld: true)
        );
        Jobs.JobRoutes.MapSyncJobs(routes);
        routes.MapPost("/sync/run", RunSyncAsync);
        routes.MapPost("/sync/approve", ApprovePlanAsync);
    }

    private static async Task<IResult> ShowListAsync(ConsoleRequest request, SyncControl sync, bool areHeld)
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

        var status = await (
            areHeld ? query.ReadHeldRemovalsAsync(sync, request.Call) : query.ReadProblemsAsync(sync, request.Call)
        );
        if (status.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<Refused>(refusal);
        }

        request.Http.Features.Set(new ShownList(status.Value, areHeld, skip));
        return await request.ShowAsync<SyncList>();
    }

    private static async Task<IResult> RunSyncAsync(ConsoleRequest request, SyncControl sync)
    {
        var answer = await sync.RunAsync(request.Call.Caller, request.Call.Aborted);
        return await request.RedirectOrRefuseAsync<SyncPage>(Outcomes.OfRuns(answer), "/sync");
    }

    private static async Task<IResult> ApprovePlanAsync(ConsoleRequest request, SyncControl sync)
    {
        var planId = request.FormField("plan");
        var answer = await sync.ApproveAsync(planId, request.Call.Origin, request.Call.Aborted);
        return await request.RedirectOrRefuseAsync<SyncPage>(
            Outcomes.OfRuns(answer, "The approval is recorded."),
            "/sync"
        );
    }

    /// <param name="Skip">How many matching items are on earlier pages.</param>
    internal sealed record ShownList(DirectionStatus Status, bool AreHeld, int Skip);
}
