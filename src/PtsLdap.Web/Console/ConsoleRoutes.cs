using Microsoft.AspNetCore.Components;
using Microsoft.Extensions.DependencyInjection;
using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

/// <summary>The console's pages. They read through the caller's view of the cell, and their forms send the same commands as the API.</summary>
internal static class ConsoleRoutes
{
    public static void Map(IEndpointRouteBuilder app)
    {
        var console = app.MapGroup("").ExcludeFromDescription().AddEndpointFilter(GuardFormsAsync);
        console.MapGet("/console.css", () => Asset("console.css", "text/css"));
        console.MapGet("/icon.svg", () => Asset("icon.svg", "image/svg+xml"));
        console.MapGet("/", (ConsoleRequest visit) =>
            visit.View.IsAdministrator
                ? visit.ShowAsync<Overview>()
                : Task.FromResult(Results.Redirect(visit.IsSignedIn ? "/me" : "/signin"))
        );
        console.MapGet("/me", (ConsoleRequest visit) =>
            visit.IsSignedIn ? visit.ShowAsync<MyGroups>() : Task.FromResult(Results.Redirect("/signin"))
        );
        console.MapGet("/search", (ConsoleRequest visit) => visit.ShowAsync<Search>());
        console.MapGet("/users/{id:int:min(1)}", (ConsoleRequest visit) => ShowEntryAsync<User>(visit));
        SignInRoutes.Map(console);
        GroupRoutes.Map(console);

        var operators = console
            .MapGroup("")
            .AddEndpointFilter(
                async (context, next) =>
                    context.HttpContext.RequestServices.GetRequiredService<ConsoleRequest>() is var visit
                    && visit.View.AdministratorsOnly("see this page") is { } denied
                        ? await visit.RefuseAsync<Refused>(denied)
                        : await next(context)
            );
        operators.MapGet("/audit", (ConsoleRequest visit) => visit.ShowAsync<Audit>());
        operators.MapGet("/audit.csv", DownloadAuditAsync);
        operators.MapGet("/sync", (ConsoleRequest visit) => visit.ShowAsync<SyncPage>());
        operators.MapPost("/sync/run", async (ConsoleRequest visit, DirectorySync sync) =>
            await DoneAsync<SyncPage, SyncStatus>(visit, await sync.ReconcileAsync(visit.Http.RequestAborted), _ =>
                "/sync?done=ran"
            )
        );
        operators.MapPost("/sync/approve", async (ConsoleRequest visit, DirectorySync sync) =>
            await DoneAsync<SyncPage, SyncStatus>(
                visit,
                await sync.ApproveAsync(visit.Field("plan"), visit.Call.Origin, visit.Http.RequestAborted),
                _ => "/sync?done=approved"
            )
        );
        operators.MapPost("/restore", async (ConsoleRequest visit, CellStore store) =>
            await DoneAsync<Restore, Decision>(
                visit,
                await OperatorEndpoints.RestoreGroupAsync(
                    visit.Call,
                    store,
                    new Restoration(visit.Field("group"), visit.Field("name").Trim())
                ),
                made => $"{ConsoleRequest.PathOf(made.Subject?.Id.Value ?? 0)}?done=restored"
            )
        );
        operators.MapGet("/restore", (ConsoleRequest visit) => visit.ShowAsync<Restore>());
    }

    /// <summary>Shows a page about the entry in the path, if the caller may examine that.</summary>
    public static Task<IResult> ShowEntryAsync<TPage>(ConsoleRequest visit, Refusal? problem = null)
        where TPage : IComponent =>
        visit.View.Examine(visit.SubjectId).IsRefused(out var hidden) ? visit.RefuseAsync<Refused>(problem ?? hidden)
        : problem is null ? visit.ShowAsync<TPage>()
        : visit.RefuseAsync<TPage>(problem);

    /// <summary>Goes on to another page after a form has worked, so that reloading does not send it again.</summary>
    public static Task<IResult> DoneAsync<TPage, T>(ConsoleRequest visit, Answer<T> answer, Func<T, string> next)
        where TPage : IComponent =>
        answer.IsRefused(out var refusal)
            ? visit.RefuseAsync<TPage>(refusal)
            : Task.FromResult(Results.Redirect(next(answer.Value)));

    /// <summary>The rows that the audit page's filters choose.</summary>
    public static JournalQuery AuditQueryOf(ConsoleRequest visit, int limit) =>
        new(0, limit, visit.PartyOf(visit.Query("entry")), visit.PartyOf(visit.Query("actor")), visit.Time("since"))
        {
            Until = visit.Time("until"),
            Events = AuditEndpoints.ParseEvents(visit.Query("kind").Split(',', StringSplitOptions.RemoveEmptyEntries)),
        };

    private static IResult Asset(string name, string type) =>
        Results.Stream(typeof(ConsoleRoutes).Assembly.GetManifestResourceStream(name) ?? Stream.Null, type);

    private static async ValueTask<object?> GuardFormsAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        var http = context.HttpContext;
        try
        {
            if (
                HttpMethods.IsPost(http.Request.Method)
                && !(
                    http.Request.HasFormContentType
                    && Cookies.IsProven(http, await http.Request.ReadFormAsync(http.RequestAborted))
                )
            )
            {
                throw new BadHttpRequestException(
                    "This form did not come from this console, or is from before you signed in or out. Go back, reload the page and try again."
                );
            }
        }
        catch (InvalidDataException)
        {
            throw new BadHttpRequestException("The form cannot be read.");
        }

        return await next(context);
    }

    /// <summary>A page at a time, so that a journal of any length takes little memory.</summary>
    private static async Task DownloadAuditAsync(ConsoleRequest visit, CellStore store)
    {
        var (query, response) = (
            AuditQueryOf(visit, Paging.DefaultLimit) with
            {
                Through = store.Current.Version,
            },
            visit.Http.Response
        );
        (response.ContentType, response.Headers.ContentDisposition) = (
            "text/csv; charset=utf-8",
            "attachment; filename=audit.csv"
        );
        using var buffer = new MemoryStream();
        using var csv = Csv.OfJournal(buffer);
        for (var more = true; more; buffer.SetLength(0))
        {
            var rows = store.Journal.Search(query);
            foreach (var row in rows)
            {
                csv.Write(row);
            }

            csv.Flush();
            await response.Body.WriteAsync(
                buffer.GetBuffer().AsMemory(0, (int)buffer.Length),
                visit.Http.RequestAborted
            );
            (more, query) = rows is [.., var last]
                ? (rows.Count == query.Limit, query with { After = last.Seq })
                : (false, query);
        }
    }
}
