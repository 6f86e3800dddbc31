using System.Globalization;
using Microsoft.AspNetCore.Components;
using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

/// <summary>
/// The routes of the web console. Its pages read through the caller's view of the cell, and its forms send the same
/// commands as the API.
/// </summary>
/// <remarks>
/// A form that succeeds is answered with a redirect, so that reloading the page does not send the form again. The query
/// parameter "done" of the redirect chooses the notice that <see cref="Frame"/> shows.
/// </remarks>
internal static class ConsoleRoutes
{
    public static void Map(IEndpointRouteBuilder app)
    {
        var console = app.MapGroup("").ExcludeFromDescription().AddEndpointFilter(AntiForgery.RequireTokenAsync);
        console.MapGet("/console.css", () => EmbeddedFile("console.css", "text/css"));
        console.MapGet("/icon.svg", () => EmbeddedFile("icon.svg", "image/svg+xml"));
        console.MapGet("/", ShowStartPageAsync);
        console.MapGet("/me", ShowMyGroupsAsync);
        console.MapGet("/search", (ConsoleRequest request) => request.ShowAsync<Search>());
        console.MapGet("/users/{id:int:min(1)}", (ConsoleRequest request) => ShowEntryAsync<User>(request));
        console.MapGet("/why", ShowWhyAsync);
        SignInRoutes.Map(console);
        GroupRoutes.Map(console);
        AdministratorRoutes.Map(console);
    }

    /// <summary>The path of an entry's page. Groups have negative ids.</summary>
    public static string PathOf(int id)
    {
        var kind = id < 0 ? "groups" : "users";
        return string.Create(CultureInfo.InvariantCulture, $"/{kind}/{id}");
    }

    /// <summary>Redirects to the page of the entry that a command created.</summary>
    public static IResult RedirectToSubject(Decision decision, string done)
    {
        var path = PathOf(decision.Subject?.Id.Value ?? 0);
        return Results.Redirect($"{path}?done={done}");
    }

    /// <summary>
    /// Shows a page about the entry in the path, with the refusal if there is one. A caller who may not examine the
    /// entry sees only a refusal.
    /// </summary>
    public static Task<IResult> ShowEntryAsync<TPage>(ConsoleRequest request, Refusal? refusal = null)
        where TPage : IComponent
    {
        if (request.View.Examine(request.SubjectId).IsRefused(out var examineRefusal))
        {
            return request.RefuseAsync<Refused>(refusal ?? examineRefusal);
        }

        return refusal is null ? request.ShowAsync<TPage>() : request.RefuseAsync<TPage>(refusal);
    }

    private static async Task<IResult> ShowStartPageAsync(ConsoleRequest request)
    {
        if (request.View.IsAuditor)
        {
            return await request.ShowAsync<Overview>();
        }

        return Results.Redirect(request.IsSignedIn ? "/me" : "/signin");
    }

    private static async Task<IResult> ShowMyGroupsAsync(ConsoleRequest request)
    {
        if (!request.IsSignedIn)
        {
            return Results.Redirect("/signin");
        }

        return await request.ShowAsync<MyGroups>();
    }

    private static Task<IResult> ShowWhyAsync(ConsoleRequest request, CellStore store, LocalRealms realms)
    {
        var user = request.QueryText("user");
        var group = request.QueryText("group");
        if (user.Length == 0 || group.Length == 0)
        {
            return request.ShowAsync<Why>();
        }

        var answer = MembershipEndpoints.Explain(request.Call, store, realms, user, group);
        if (answer.IsRefused(out var refusal))
        {
            return request.RefuseAsync<Why>(refusal);
        }

        request.Http.Features.Set(answer.Value);
        return request.ShowAsync<Why>();
    }

    private static IResult EmbeddedFile(string name, string contentType)
    {
        var content = typeof(ConsoleRoutes).Assembly.GetManifestResourceStream(name) ?? Stream.Null;
        return Results.Stream(content, contentType);
    }
}
