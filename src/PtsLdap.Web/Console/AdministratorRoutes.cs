using PtsLdap.Features.Audit;
using PtsLdap.Features.History;
using PtsLdap.Features.Moving;
using PtsLdap.Features.Recovery;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console;

/// <summary>
/// The console's routes for the audit trail, the sync, the file servers, recovery, and restoring a group. Only auditors
/// see these pages. Who may send a form is up to its operation.
/// </summary>
internal static class AdministratorRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        var routes = console.MapGroup("").RequireAuthorization(SignIn.SignInServices.AuditorsPolicy);
        routes.MapGet("/all-groups", (ConsoleRequest request) => request.ShowAsync<AllGroups>());
        routes.MapGet("/audit", (ConsoleRequest request) => request.ShowAsync<Audit>());
        routes.MapGet("/audit.csv", DownloadAuditAsync);
        routes.MapGet("/audit/past", (ConsoleRequest request) => request.ShowAsync<PastPage>());
        SyncRoutes.Map(routes);
        routes.MapGet("/fileservers", (ConsoleRequest request) => request.ShowAsync<FileServers>());
        routes.MapGet("/recovery", (ConsoleRequest request) => request.ShowAsync<RecoveryPage>());
        routes.MapPost("/recovery/acknowledge", AcknowledgeLossAsync);
        routes.MapPost("/restore", RestoreGroupAsync);
        routes.MapGet("/restore", (ConsoleRequest request) => request.ShowAsync<Restore>());
    }

    /// <summary>The query for the rows that the audit page's filters choose.</summary>
    public static JournalQuery AuditQueryOf(ConsoleRequest request, int limit)
    {
        QueryCheck.Require(
            request.Http.Request.Query,
            ["entry", "id", "actor", "kind", "since", "until", "after", "through", "before"]
        );
        var entry = request.QueryNumber<int>("id") is { } id
            ? new NamedId(id, Name: null)
            : request.JournalFilterFor(request.QueryText("entry"));
        var actor = request.JournalFilterFor(request.QueryText("actor"));
        var eventNames = request.QueryText("kind").Split(',', StringSplitOptions.RemoveEmptyEntries);
        var after = request.QueryNumber<long>("after") ?? 0;
        return new JournalQuery(after, limit, entry, actor, Since: request.QueryTime("since"))
        {
            Through = request.QueryNumber<long>("through") ?? long.MaxValue,
            IncludesFormer = true,
            Until = request.QueryTime("until"),
            Events = AuditEndpoints.ParseEvents(eventNames),
        };
    }

    private static async Task DownloadAuditAsync(ConsoleRequest request, StoreReader store, AuditTrail trail)
    {
        var journal = trail.OpenFor(request.Call.Caller).Value;
        var query = AuditQueryOf(request, Paging.DefaultLimit);
        query = query with { Through = Math.Min(query.Through, store.Current.Version) };
        using var download = new CsvDownload(request.Http, "audit.csv", Csv.OfJournal);
        while (true)
        {
            var rows = journal.Search(query);
            foreach (var row in rows)
            {
                download.Csv.Write(row);
            }

            await download.SendAsync();
            var isLastPage = rows.Count != query.Limit;
            if (isLastPage)
            {
                return;
            }

            query = query with { After = rows[^1].Seq };
        }
    }

    private static async Task<IResult> AcknowledgeLossAsync(ConsoleRequest request, LossRecovery recovery)
    {
        var answer = await recovery.AcknowledgeAsync(request.Call.Origin);
        return await request.RedirectOrRefuseAsync<RecoveryPage>(
            answer.Refusal ?? Answer.Of(Notice.Good("The loss is acknowledged.")),
            "/recovery"
        );
    }

    private static async Task<IResult> RestoreGroupAsync(ConsoleRequest request, Past past)
    {
        var restoration = new Restoration(
            request.FormField("group"),
            request.FormField("name").Trim(),
            request.FormNumber<long>("row")
        );
        var answer = await OperatorEndpoints.RestoreGroupAsync(request.Call, past, restoration);
        if (answer.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<Restore>(refusal);
        }

        return ConsoleRoutes.RedirectToSubject(
            request,
            answer.Value,
            "The group is back, with its old id. ACLs that still hold that id work again."
        );
    }
}
