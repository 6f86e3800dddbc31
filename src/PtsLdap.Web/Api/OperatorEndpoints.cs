using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Storage;
using PtsLdap.Storage.Journaling;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Web.Api;

/// <summary>
/// The API's calls for administrators: past memberships, restoring a group, the nodes and the file servers.
/// </summary>
internal static class OperatorEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        // The class Past checks the rights for these two.
        api.MapGet("/past-membership", GetPastMembership)
            .WithName("getPastMembership")
            .WithSummary(
                "Who was in a group, or which groups a user was in, at some time. For auditors and administrators."
            );
        api.MapPost("/restorations", PostRestorationAsync)
            .WithName("restoreGroup")
            .WithSummary(
                "Brings a deleted group back with its id, owner, flags and surviving members. For administrators."
            );

        api.MapGroup("/fileservers")
            .RequireOperator("see the file servers")
            .MapGet("", (CellStore store) => store.FlushReports.Read())
            .WithName("getFileServers")
            .WithSummary("The file servers, and how far each has been told of the changes.");

        var nodes = api.MapGroup("/nodes").RequireOperator("see the nodes");
        nodes.MapGet("", ListNodes).WithName("listNodes").WithSummary("The servers that share the store.");
        nodes
            .MapDelete("/{name}", ForgetNodeAsync)
            .WithName("forgetNode")
            .WithSummary("Forgets a node that is gone for good, so that the journal is no longer kept for it.");
    }

    public static Task<Answer<Decision>> RestoreGroupAsync(CallContext call, CellStore store, Restoration restoration)
    {
        // The name is not looked up, because an entry that has it today is not the group that was deleted.
        var deletedGroup = EntryLookup.ParseNameOrId(restoration.Group);
        var newName = ParseOptionalName(restoration.Name);
        return new Past(store).RestoreAsync(deletedGroup, newName, call.Origin);
    }

    private static Results<Ok<PastMembership>, ProblemHttpResult> GetPastMembership(
        CallContext call,
        CellStore store,
        LocalRealms realms,
        string entry,
        DateTimeOffset at
    )
    {
        var subject = EntryLookup.JournalFilterFor(call, realms, entry) ?? new NamedId(Id: null, Name: "");
        var answer = new Past(store).MembershipAt(subject, at.UtcDateTime, call.Origin.Caller);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<Ok<NamedId>, ProblemHttpResult>> PostRestorationAsync(
        CallContext call,
        CellStore store,
        Restoration asked
    )
    {
        var answer = await RestoreGroupAsync(call, store, asked);
        return answer.ToOkOrProblem(ChangeEndpoints.SubjectOf);
    }

    private static Page<NodeInfo> ListNodes(CellStore store) => new(store.Cluster.Nodes(), Next: null);

    private static async Task<Results<NoContent, ProblemHttpResult>> ForgetNodeAsync(
        CallContext call,
        CellStore store,
        string name
    )
    {
        var answer = await store.Cluster.ForgetAsync(name, call.Origin);
        return answer.ToNoContentOrProblem();
    }

    private static EntryName? ParseOptionalName(string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        if (EntryName.TryParse(text) is not { } name)
        {
            throw new BadHttpRequestException($"A name has at most {EntryName.MaxBytes} bytes.");
        }

        return name;
    }
}
