using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that change users and groups. Each sends one command, which checks the rights.</summary>
internal static class ChangeEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/users", CreateUserAsync)
            .WithName("createUser")
            .WithSummary("Creates a user, a machine or a foreign user.");
        api.MapPost("/groups", CreateGroupAsync).WithName("createGroup").WithSummary("Creates a group.");
        api.MapDelete("/entries/{id:int}", (CallContext call, int id) =>
                call.ExecuteAsync(new DeleteEntry(new EntryId(id))).ToNoContentOrProblem()
            )
            .WithName("deleteEntry")
            .TakesIfMatch("getEntry")
            .WithSummary("Deletes a user or a group.");
        api.MapPut("/entries/{id:int}/name", (CallContext call, int id, NewName to) =>
                call.ExecuteAsync(to.Name, name => new ChangeEntry(new EntryId(id), name)).ToOkOrProblem(SubjectOf)
            )
            .WithName("renameEntry")
            .TakesIfMatch("getEntry")
            .WithSummary("Renames an entry.");
        api.MapPut("/entries/{id:int}/owner", (CallContext call, int id, NewOwner to) =>
                call.ExecuteAsync(new ChangeEntry(new EntryId(id), Owner: new EntryId(to.Owner)))
                    .ToOkOrProblem(SubjectOf)
            )
            .WithName("changeOwner")
            .TakesIfMatch("getEntry")
            .WithSummary("Hands a group over. Its prefix follows the new owner.");
        api.MapPut("/entries/{id:int}/description", (CallContext call, int id, NewDescription to) =>
                call.ExecuteAsync(new SetDescription(new EntryId(id), to.Description)).ToNoContentOrProblem()
            )
            .WithName("setDescription")
            .TakesIfMatch("getEntry")
            .WithSummary("Says what a group is for.");
        api.MapPatch("/entries/{id:int}", SetFieldsAsync)
            .WithName("setFields")
            .TakesIfMatch("getEntry")
            .WithSummary("Sets an entry's privacy flags or quota.");
        api.MapPut("/groups/{id:int}/members/{member:int}", (CallContext call, int id, int member) =>
                call.ExecuteAsync(new AddMember(new EntryId(id), new EntryId(member))).ToNoContentOrProblem()
            )
            .WithName("addMember")
            .TakesIfMatch("listMembers")
            .WithSummary("Adds a member to a group.");
        api.MapDelete("/groups/{id:int}/members/{member:int}", (CallContext call, int id, int member) =>
                call.ExecuteAsync(new RemoveMember(new EntryId(id), new EntryId(member))).ToNoContentOrProblem()
            )
            .WithName("removeMember")
            .TakesIfMatch("listMembers")
            .WithSummary("Removes a member from a group.");
        api.MapPatch("/max-ids", (CallContext call, NewMaxIds ids) =>
                call.ExecuteAsync(new SetMaxIds(ids.User, ids.Group)).ToNoContentOrProblem()
            )
            .WithName("setMaxIds")
            .WithSummary("Moves the counters from which ids are allocated.");
    }

    /// <summary>The id and the name of the entry that a command created or changed.</summary>
    public static NamedId SubjectOf(Decision decision) =>
        new(decision.Subject?.Id.Value, decision.Subject?.Name.ToString());

    private static async Task<Results<Created<NamedId>, ProblemHttpResult>> CreateUserAsync(
        CallContext call,
        HttpRequest request,
        NewUser user
    )
    {
        var answer = await call.ExecuteAsync(user.Name, name => new CreateUser(name, ToEntryId(user.Id)));
        return ToCreatedOrProblem(answer, request);
    }

    private static async Task<Results<Created<NamedId>, ProblemHttpResult>> CreateGroupAsync(
        CallContext call,
        HttpRequest request,
        NewGroup group
    )
    {
        var owner = ToEntryId(group.Owner) ?? default;
        var answer = await call.ExecuteAsync(group.Name, name => new CreateGroup(name, owner, ToEntryId(group.Id)));
        return ToCreatedOrProblem(answer, request);
    }

    private static async Task<Results<NoContent, ProblemHttpResult>> SetFieldsAsync(
        CallContext call,
        int id,
        NewFields fields
    )
    {
        var flags = ParseFlags(fields.Flags);
        var answer = await call.ExecuteAsync(new SetFields(new EntryId(id), flags, fields.GroupQuota));
        return answer.ToNoContentOrProblem();
    }

    private static Results<Created<NamedId>, ProblemHttpResult> ToCreatedOrProblem(
        Answer<Decision> answer,
        HttpRequest request
    )
    {
        if (answer.IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        var decision = answer.Value;
        return TypedResults.Created($"{request.PathBase}/api/v1/entries/{decision.Subject?.Id}", SubjectOf(decision));
    }

    private static EntryId? ToEntryId(int? id) => id is null ? null : new EntryId(id.Value);

    private static PrivacyFlags? ParseFlags(string? text)
    {
        if (text is null)
        {
            return null;
        }

        if (PrivacyFlags.TryParse(text) is not { } flags)
        {
            throw new BadHttpRequestException(
                "flags must be five characters, such as S-M--: one each of Ss-, O-, Mm-, Aa- and r-."
            );
        }

        return flags;
    }
}
