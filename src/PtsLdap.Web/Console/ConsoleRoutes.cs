using Microsoft.AspNetCore.Components;
using PtsLdap.Features.Explaining;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Acls;
using PtsLdap.Web.Console.Jobs;
using PtsLdap.Web.Console.Members;
using PtsLdap.Web.Console.Pages;
using PtsLdap.Web.Console.Reviews;

namespace PtsLdap.Web.Console;

/// <summary>
/// The routes of the web console. Its pages read through the caller's view of the cell, and its forms send the same
/// commands as the API.
/// </summary>
/// <remarks>
/// A form that succeeds is answered with a redirect, so that reloading the page does not send the form again. The next
/// page shows a <see cref="Notice"/> that is made from the result.
/// </remarks>
internal static class ConsoleRoutes
{
    public static void Map(IEndpointRouteBuilder app, RepeatedForms repeatedForms)
    {
        var open = app.MapGroup("").ExcludeFromDescription().AddEndpointFilter(AntiForgery.RequireTokenAsync);
        open.MapGet("/console.css", () => EmbeddedFile("console.css", "text/css"));
        open.MapGet("/icon.svg", () => EmbeddedFile("icon.svg", "image/svg+xml"));
        SignInRoutes.Map(open);

        var console = open.MapGroup("").WithMetadata(new EndedSession()).AddEndpointFilter(repeatedForms.FilterAsync);
        console.MapGet("/", ShowStartPageAsync);
        console.MapGet("/me", ShowMyGroupsAsync);
        console.MapGet("/search", (ConsoleRequest request) => request.ShowAsync<Search>());
        console.MapGet("/why", ShowWhyAsync);

        var user = console.MapGroup("/users/{id:int:min(1)}");
        var group = console.MapGroup("/groups/{id:int:max(-1)}");
        user.MapGet("", (ConsoleRequest request) => ShowEntryAsync<User>(request));
        GroupRoutes.Map(console, group);
        MemberRoutes.Map(group);
        JobRoutes.Map(user, group);
        AclRoutes.Map(console, user, group);
        ReviewRoutes.Map(console, group);
        AdministratorRoutes.Map(console);
    }

    /// <summary>Redirects to the page of the entry that a command created.</summary>
    public static IResult RedirectToSubject(ConsoleRequest request, Decision decision, string notice) =>
        request.Redirect(PagePaths.Of(decision.Subject?.Id ?? EntryId.None), Notice.Good(notice));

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

        return request.Redirect(request.IsSignedIn ? "/me" : "/signin");
    }

    private static async Task<IResult> ShowMyGroupsAsync(ConsoleRequest request)
    {
        if (!request.IsSignedIn)
        {
            return request.Redirect("/signin");
        }

        return await request.ShowAsync<MyGroups>();
    }

    private static Task<IResult> ShowWhyAsync(ConsoleRequest request, AccessExplainer explainer)
    {
        if (FindNamedInQuery(request, "user") is not { } user || FindNamedInQuery(request, "group") is not { } group)
        {
            return request.ShowAsync<Why>();
        }

        var answer = user.Refusal ?? group.Refusal ?? explainer.Explain(request.Call.Caller, user.Value, group.Value);
        if (answer.IsRefused(out var refusal))
        {
            return request.RefuseAsync<Why>(refusal);
        }

        request.Http.Features.Set(answer.Value);
        return request.ShowAsync<Why>();
    }

    /// <summary>A person types a name or an id, and an entry's own page sends its id. Null if there is neither.</summary>
    private static Answer<EntryId>? FindNamedInQuery(ConsoleRequest request, string parameter)
    {
        if (request.QueryNumber<int>($"{parameter}Id") is { } id)
        {
            return Answer.Of(new EntryId(id));
        }

        var text = request.QueryText(parameter);
        if (text.Length == 0)
        {
            return null;
        }

        var named = request.FindId(text);
        return named.Refusal is not null && EntryLookup.ParseNameOrId(text).Id is { } number
            ? new EntryId(number)
            : named;
    }

    private static IResult EmbeddedFile(string name, string contentType)
    {
        var content = typeof(ConsoleRoutes).Assembly.GetManifestResourceStream(name) ?? Stream.Null;
        return Results.Stream(content, contentType);
    }
}
