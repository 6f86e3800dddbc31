using PtsLdap.Sync.Operations;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls about a group's place in the directory.</summary>
internal static class PublicationEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/groups/{id:int}/publication", (CallContext call, Publications publications, int id) =>
                publications.Describe(new EntryId(id), call.View).ToOkOrProblem()
            )
            .WithName("getPublication")
            .WithSummary(
                "A group's DN, whether the directory has its latest change, and why anything is not published."
            );
        api.MapPut(
                "/groups/{id:int}/publication/name",
                (CallContext call, Publications publications, int id, NewName to) =>
                    publications.NameAsync(new EntryId(id), to.Name, call.Origin).ToNoContentOrProblem()
            )
            .WithName("setPublishedName")
            .WithSummary(
                "Gives a group a name in the directory that outlasts renames and hand-overs. An empty one removes it."
            );
        api.MapPost("/sync/release", (CallContext call, Publications publications, NewName released) =>
                publications.ReleaseAsync(released.Name, call.Origin, call.Aborted).ToOkOrProblem()
            )
            .WithName("releasePublishedName")
            .WithSummary("Lets another group have a name under which a group was published, and waits for a run.");
    }
}
