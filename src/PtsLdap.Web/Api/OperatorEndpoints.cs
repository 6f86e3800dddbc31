using PtsLdap.Features.Flushing;
using PtsLdap.Features.History;
using PtsLdap.Monitoring;
using PtsLdap.Storage.Nodes;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls for operators: health, past memberships, restoring a group, the nodes and the file servers.</summary>
internal static class OperatorEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/health", (CallContext call, CellHealth health) =>
                health.CheckAsync(call.Caller, call.Aborted).ToOkOrProblem(report => report.Findings)
            )
            .WithName("getHealth")
            .WithSummary(
                "Each check of this node, the sync, flushing and the other nodes. For auditors and administrators."
            );

        api.MapGet(
                "/past-membership",
                (CallContext call, Past past, LocalRealms realms, string entry, DateTimeOffset at) =>
                {
                    var subject = EntryLookup.JournalFilterFor(call, realms, entry) ?? new NamedId(Id: null, Name: "");
                    return past.MembershipAt(subject, at.UtcDateTime, call.Caller).ToOkOrProblem();
                }
            )
            .WithName("getPastMembership")
            .WithSummary(
                "Who was in a group, or which groups a user was in, at some time. For auditors and administrators."
            );

        api.MapPost("/restorations", (CallContext call, Past past, Restoration asked) =>
                RestoreGroupAsync(call, past, asked).ToOkOrProblem(ChangeEndpoints.SubjectOf)
            )
            .WithName("restoreGroup")
            .WithSummary(
                "Brings a deleted group back with its id, owner, flags and surviving members. For administrators."
            );

        api.MapGet("/fileservers", (CallContext call, FlushReports reports) =>
                reports.ReadFor(call.Caller).ToOkOrProblem()
            )
            .WithName("getFileServers")
            .WithSummary("The file servers, and how far each has been told of the changes.");

        api.MapGet("/nodes", (CallContext call, Cluster cluster) =>
                cluster.NodesFor(call.Caller).ToOkOrProblem(nodes => new Page<NodeInfo>(nodes, Next: null))
            )
            .WithName("listNodes")
            .WithSummary("The servers that share the store.");

        api.MapDelete("/nodes/{name}", (CallContext call, Cluster cluster, string name) =>
                cluster.ForgetAsync(name, call.Origin).ToNoContentOrProblem()
            )
            .WithName("forgetNode")
            .WithSummary("Forgets a node that is gone for good, so that the journal is no longer kept for it.");
    }

    public static Task<Answer<Decision>> RestoreGroupAsync(CallContext call, Past past, Restoration restoration)
    {
        // The name is not looked up, because an entry that has it today is not the group that was deleted.
        var deletedGroup = EntryLookup.ParseNameOrId(restoration.Group);
        return past.RestoreAsync(deletedGroup, ParseOptionalName(restoration.Name), call.Origin, restoration.Row);
    }

    private static EntryName? ParseOptionalName(string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        return EntryName.TryParse(text)
            ?? throw new BadHttpRequestException($"A name has at most {EntryName.MaxBytes} bytes.");
    }
}
