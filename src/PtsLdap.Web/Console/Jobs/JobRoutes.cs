using PtsLdap.Features.Tokens;
using PtsLdap.Sync.Operations;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console.Jobs;

/// <summary>The console's routes for the help desk's jobs. A GET shows a job's effect, and a POST carries it out.</summary>
internal static class JobRoutes
{
    public static void Map(IEndpointRouteBuilder user, IEndpointRouteBuilder group)
    {
        user.MapPost("/quota", SetQuotaAsync);
        MapJob(user, "/rename", planner => planner.Rename());
        MapJob(user, "/hand-over", planner => planner.HandOverGroups());
        MapJob(user, "/leave-groups", planner => planner.LeaveGroups());
        MapJob(user, "/end-tokens", planner => planner.EndTokens());
        MapJob(user, "/untie", planner => planner.UntieFromSignOn());
        MapJob(user, "/settle", planner => planner.SettleConflict());
        MapJob(group, "/settle", planner => planner.SettleConflict());
    }

    public static void MapSyncJobs(IEndpointRouteBuilder routes)
    {
        MapSyncJob(routes, "/sync/follow", planner => planner.FollowAsync());
        MapSyncJob(routes, "/sync/adopt", planner => planner.AdoptAsync());
        MapSyncJob(routes, "/sync/accept", planner => Task.FromResult(planner.Accept()));
        MapSyncJob(routes, "/sync/relink", planner => Task.FromResult(planner.Relink()));
    }

    private static void MapSyncJob(
        IEndpointRouteBuilder routes,
        string path,
        Func<SyncJobPlanner, Task<Answer<Job>>> plan
    )
    {
        routes.MapGet(path, HandleAsync);
        routes.MapPost(path, HandleAsync);

        async Task<IResult> HandleAsync(
            ConsoleRequest request,
            DirectoryLinks links,
            Adoption adoption,
            SyncControl sync
        )
        {
            var job = request.View.AdministratorsOnly("do this")
                ?? await plan(new SyncJobPlanner(request, links, adoption, sync));
            return await (
                job.IsRefused(out var refusal) ? RefuseAsync(request, refusal) : ShowOrRunAsync(request, job.Value)
            );
        }
    }

    private static void MapJob(IEndpointRouteBuilder entry, string path, Func<JobPlanner, Answer<Job>> plan)
    {
        entry.MapGet(path, HandleAsync);
        entry.MapPost(path, HandleAsync);

        Task<IResult> HandleAsync(ConsoleRequest request, TokenStore tokens, DirectoryLinks links, SyncControl sync)
        {
            var job = request.View.AdministratorsOnly("do this")
                ?? request.View.Examine(request.SubjectId).Refusal
                ?? plan(new JobPlanner(request, tokens, links, sync));
            return job.IsRefused(out var refusal) ? RefuseAsync(request, refusal) : ShowOrRunAsync(request, job.Value);
        }
    }

    private static async Task<IResult> ShowOrRunAsync(ConsoleRequest request, Job job)
    {
        request.Http.Features.Set(job);
        if (!request.IsForm)
        {
            return await request.ShowAsync<ConfirmJob>();
        }

        if (!job.OnlyTakesAway && request.FormField("effects") != job.Fingerprint)
        {
            const string Reason =
                "Nothing was changed, because the effect is no longer the one that you saw. Look again.";
            return await request.ShowAsync<ConfirmJob>(Reason, StatusCodes.Status409Conflict);
        }

        return await ReplyAsync(request, await job.RunAsync());
    }

    private static async Task<IResult> SetQuotaAsync(ConsoleRequest request)
    {
        if (!int.TryParse(request.FormField("quota"), CultureInfo.InvariantCulture, out var quota))
        {
            return await RefuseAsync(request, new Refusal(RefusalCode.BadArgument, "A quota is a whole number."));
        }

        Safeguards.RequireShownVersion(request);
        var answer = await request.Call.ExecuteAsync(new SetFields(request.SubjectId, GroupQuota: quota));
        return await ReplyAsync(request, Outcomes.Of(answer, "The quota is saved."));
    }

    private static async Task<IResult> ReplyAsync(ConsoleRequest request, Answer<Notice> outcome) =>
        outcome.IsRefused(out var refusal)
            ? await RefuseAsync(request, refusal)
            : request.Redirect(request.PagePath, outcome.Value);

    private static Task<IResult> RefuseAsync(ConsoleRequest request, Refusal refusal) =>
        request.SubjectId switch
        {
            { IsGroup: true } => ConsoleRoutes.ShowEntryAsync<Group>(request, refusal),
            { IsUser: true } => ConsoleRoutes.ShowEntryAsync<User>(request, refusal),
            _ => request.RefuseAsync<SyncPage>(refusal),
        };
}
