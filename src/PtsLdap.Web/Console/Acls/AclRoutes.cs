using PtsLdap.Features.Acls;

namespace PtsLdap.Web.Console.Acls;

/// <summary>The console's pages about folders and their ACLs. Each read checks its own caller.</summary>
internal static class AclRoutes
{
    public static void Map(IEndpointRouteBuilder console, IEndpointRouteBuilder user, IEndpointRouteBuilder group)
    {
        user.MapGet("/folders", ShowFoldersAsync);
        group.MapGet("/folders", ShowFoldersAsync);

        var forAuditors = console.MapGroup("/acls").RequireAuthorization(SignIn.SignInServices.AuditorsPolicy);
        forAuditors.MapGet("", (ConsoleRequest request) => request.ShowAsync<AclReportsPage>());
        forAuditors.MapGet("/folder", (ConsoleRequest request) => request.ShowAsync<FolderPage>());
    }

    public static AclPaging PagingOf(ConsoleRequest request) => new(request.QueryNumber<long>("after"), ListPage.Size);

    /// <summary>An auditor needs no right to examine the entry.</summary>
    private static Task<IResult> ShowFoldersAsync(ConsoleRequest request) =>
        request.View.IsAuditor ? request.ShowAsync<FoldersPage>() : ConsoleRoutes.ShowEntryAsync<FoldersPage>(request);
}
