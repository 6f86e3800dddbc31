namespace PtsLdap.Web;

/// <summary>What administrators ask of the journal and of the nodes.</summary>
internal static class OperatorEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet(
                "/past-membership",
                (CallContext call, CellStore store, LocalRealms realms, string entry, DateTimeOffset at) =>
                    new Past(store)
                        .MembershipAt(
                            AuditEndpoints.PartyOf(call, realms, entry) ?? new Party(null, ""),
                            at.UtcDateTime,
                            call.Origin.Caller
                        )
                        .Reply()
            )
            .WithSummary("Who was in a group, or which groups a user was in, at some time. For administrators.");
        api.MapPost("/restorations", async (CallContext call, CellStore store, Restoration asked) =>
                (await RestoreAsync(call, store, asked)).Reply(ChangeEndpoints.SubjectOf)
            )
            .WithSummary(
                "Brings a deleted group back with its id, owner, flags and surviving members. For administrators."
            );

        var nodes = api.MapGroup("/nodes").ForAdministrators("see the nodes");
        nodes
            .MapGet("", (CellStore store) => new Page<NodeInfo>(store.Cluster.Nodes(), null))
            .WithSummary("The servers that share the store.");
        nodes
            .MapDelete("/{name}", (CallContext call, CellStore store, string name) =>
                store.Cluster.ForgetAsync(name, call.Origin).ReplyEmpty()
            )
            .WithSummary("Forgets a node that is gone for good, so that the journal is no longer kept for it.");
    }

    /// <summary>The name is not looked up: whatever has it now is not the group that was deleted.</summary>
    public static Task<Answer<Decision>> RestoreAsync(CallContext call, CellStore store, Restoration asked) =>
        new Past(store).RestoreAsync(
            AuditEndpoints.Spelt(asked.Group),
            string.IsNullOrEmpty(asked.Name)
                ? null
                : EntryName.TryParse(asked.Name)
                    ?? throw new BadHttpRequestException($"A name has at most {EntryName.MaxBytes} bytes."),
            call.Origin
        );
}
