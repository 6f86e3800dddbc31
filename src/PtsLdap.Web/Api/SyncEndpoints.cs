namespace PtsLdap.Web;

internal static class SyncEndpoints
{
    public static void Map(RouteGroupBuilder api)
    {
        api.ForAdministrators("operate the sync");
        api.MapGet("/status", (DirectorySync sync, CancellationToken aborted) => sync.StatusAsync(aborted))
            .WithSummary("Lag, recent runs, and whatever needs a person.");
        api.MapGet("/plan", (DirectorySync sync, CancellationToken aborted, bool ldif = false) =>
                sync.Plan(ldif, aborted)
            )
            .WithSummary("What a full run would do now. It changes nothing.");
        api.MapPost("/run", (DirectorySync sync, CancellationToken aborted) => sync.ReconcileAsync(aborted))
            .WithSummary("Runs a full reconciliation, and waits for it.");
        api.MapPost(
                "/approve",
                async (CallContext call, DirectorySync sync, Approval approval, CancellationToken aborted) =>
                    (await sync.ApproveAsync(approval.Plan, call.Origin, aborted)).Reply()
            )
            .WithSummary("Carries out the held removals, and waits for that.");
        api.MapPost(
                "/resolve",
                async (CallContext call, DirectorySync sync, Resolution resolution, CancellationToken aborted) =>
                    (
                        await sync.ResolveAsync(
                            resolution.Verdict,
                            [.. resolution.Entries.Select(id => new EntryId(id))],
                            call.Origin,
                            aborted
                        )
                    ).Reply()
            )
            .WithSummary("Settles who some entries are in the directory, and waits for a run.");
    }
}
