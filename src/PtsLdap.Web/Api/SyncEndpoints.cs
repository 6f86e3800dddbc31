namespace PtsLdap.Web;

internal static class SyncEndpoints
{
    public static void Map(RouteGroupBuilder api)
    {
        api.AddEndpointFilter(async (context, next) =>
            context.HttpContext.Features.Get<Call>()?.View.AdministratorsOnly("operate the sync") is { } refusal ? Problems.Of(refusal) : await next(context));
        api.MapGet("/status", (DirectorySync sync) => sync.Status())
            .WithSummary("Lag, recent runs, and whatever needs a person.");
        api.MapGet("/plan", (DirectorySync sync, CancellationToken aborted, bool ldif = false) => sync.Plan(ldif, aborted))
            .WithSummary("What a full run would do now. It changes nothing.");
        api.MapPost("/run", (DirectorySync sync, CancellationToken aborted) => sync.ReconcileAsync(aborted))
            .WithSummary("Runs a full reconciliation, and waits for it.");
        api.MapPost("/approve", async (Call call, DirectorySync sync, Approval approval, CancellationToken aborted) =>
                (await sync.ApproveAsync(approval.Plan, call.Origin, aborted)).Reply())
            .WithSummary("Carries out the held removals, and waits for that.");
    }
}
