using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that import the ACLs, and that answer from them.</summary>
internal static class AclEndpoints
{
    private const string ImportName = "importAcls";

    public static bool IsImport(HttpContext http) =>
        http.GetEndpoint()?.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName == ImportName;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/acls", ImportAsync)
            .WithMetadata(
                new LargeBody(AclImporter.MaxBytes, (call, _) =>
                    AclImporter.CheckCaller(call.Caller, call.LatestView())
                )
            )
            .WithName(ImportName)
            .WithSummary("Replaces what is known of the volumes in a scan, wholly or not at all.")
            .WithDescription(
                "The body is what 'volscan -find acl -output vid aid arights path' prints, of any media type."
            );
        api.MapGet("/acls/volumes", (CallContext call, AclReports reports, long? after, int? limit) =>
                reports.Volumes(PagingOf(after, limit), call.Caller).ToOkOrProblem()
            )
            .WithName("listScannedVolumes")
            .WithSummary("The volumes whose ACLs are known, with the time of each scan.");
        api.MapDelete("/acls/volumes/{volume:long}", (CallContext call, AclImporter importer, long volume) =>
                importer.ForgetAsync(volume, call.Origin).ToNoContentOrProblem()
            )
            .WithName("forgetVolume")
            .WithSummary("Forgets the ACLs of a volume that is gone. For administrators.");
        api.MapGet("/acls/folders", ListFolders)
            .WithName("listFolders")
            .WithSummary(
                "Where a user or a group has rights, and through which groups. For auditors and administrators."
            )
            .WithDescription(
                "With direct, only the ACLs that name the entry itself, also if it is suspended or deleted."
            );
        api.MapGet("/acls/counts", CountFolders)
            .WithName("countFolders")
            .WithSummary("On how many folders a group has rights. For those who manage it, too.");
        api.MapGet("/acls/users", (CallContext call, AclAccess access, string folder, long? after, int? limit) =>
                access.UsersOf(ParseFolder(folder), PagingOf(after, limit), call.Caller).ToOkOrProblem()
            )
            .WithName("getFolderAccess")
            .WithSummary("Who has which rights on a folder, which is named as VOLUME:/PATH.");
        api.MapGet(
                "/acls/unknown-ids",
                (CallContext call, AclReports reports, LocalRealms realms, long? after, int? limit) =>
                    reports.UnknownIds(realms.CellName, PagingOf(after, limit), call.Caller).ToOkOrProblem()
            )
            .WithName("listUnknownIds")
            .WithSummary("The folders whose ACL has an id that no entry has, with the command that cleans each.");
        api.MapGet("/acls/unused-groups", (CallContext call, AclReports reports, long? after, int? limit) =>
                reports.UnusedGroups(PagingOf(after, limit), call.Caller).ToOkOrProblem()
            )
            .WithName("listUnusedGroups")
            .WithSummary("The groups that are on no ACL and in no other group.");
        api.MapGet("/acls/open-folders", (CallContext call, AclReports reports, long? after, int? limit) =>
                reports.OpenFolders(PagingOf(after, limit), call.Caller).ToOkOrProblem()
            )
            .WithName("listOpenFolders")
            .WithSummary("The folders that anyone, or any user of the cell, may write.");
    }

    public static FolderName ParseFolder(string text) =>
        FolderName.TryParse(text)
        ?? throw new BadHttpRequestException(
            "Name a folder by its volume's id and its path there, such as 536870912:/reports."
        );

    /// <summary>An import may take minutes, for which a stop of the server does not wait.</summary>
    private static async Task<Results<Ok<AclImport>, ProblemHttpResult>> ImportAsync(
        CallContext call,
        AclImporter importer,
        HttpRequest request,
        Microsoft.Extensions.Hosting.IHostApplicationLifetime server,
        DateTimeOffset? scanned
    )
    {
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(call.Aborted, server.ApplicationStopping);
        return await importer
            .ImportAsync(request.Body, scanned?.UtcDateTime, call.Origin, stopping.Token)
            .ToOkOrProblem();
    }

    private static AclPaging PagingOf(long? after, int? limit) => new(after, Paging.ValidateLimit(limit));

    private static Results<Ok<AclPage<FolderRights>>, ProblemHttpResult> ListFolders(
        CallContext call,
        AclAccess access,
        LocalRealms realms,
        string entry,
        bool? direct,
        long? after,
        int? limit
    )
    {
        var id = EntryLookup.FindByNameOrId(call, realms, entry);
        var folders = id.Refusal ?? access.FoldersOf(id.Value, direct == true, PagingOf(after, limit), call.Caller);
        return folders.ToOkOrProblem();
    }

    private static Results<Ok<FolderCounts>, ProblemHttpResult> CountFolders(
        CallContext call,
        AclAccess access,
        LocalRealms realms,
        string group
    )
    {
        var id = EntryLookup.FindByNameOrId(call, realms, group);
        var counts = id.Refusal ?? access.CountsOf(id.Value, call.Caller);
        return counts.ToOkOrProblem();
    }
}
