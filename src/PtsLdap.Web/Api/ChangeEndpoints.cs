using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web;

internal static class ChangeEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPost("/users", (CallContext call, NewUser user) =>
                CreateAsync(call, user.Name, name => new CreateUser(name, IdOf(user.Id)))
            )
            .WithSummary("Creates a user, a machine or a foreign user.");
        api.MapPost("/groups", (CallContext call, NewGroup group) =>
                CreateAsync(call, group.Name, name => new CreateGroup(
                    name,
                    IdOf(group.Owner) ?? default,
                    IdOf(group.Id)
                ))
            )
            .WithSummary("Creates a group.");
        api.MapDelete("/entries/{id:int}", (CallContext call, int id) =>
                call.ExecuteAsync(new DeleteEntry(new EntryId(id))).ReplyEmpty()
            )
            .WithSummary("Deletes a user or a group.");
        api.MapPut("/entries/{id:int}/name", async (CallContext call, int id, NewName to) =>
                (await call.ExecuteAsync(to.Name, name => new ChangeEntry(new EntryId(id), name))).Reply(SubjectOf)
            )
            .WithSummary("Renames an entry.");
        api.MapPut("/entries/{id:int}/owner", async (CallContext call, int id, NewOwner to) =>
                (await call.ExecuteAsync(new ChangeEntry(new EntryId(id), Owner: new EntryId(to.Owner)))).Reply(
                    SubjectOf
                )
            )
            .WithSummary("Hands a group over. Its prefix follows the new owner.");
        api.MapPatch("/entries/{id:int}", (CallContext call, int id, NewFields fields) =>
                call.ExecuteAsync(new SetFields(new EntryId(id), FlagsOf(fields.Flags), fields.GroupQuota)).ReplyEmpty()
            )
            .WithSummary("Sets an entry's privacy flags or quota.");
        api.MapPut("/groups/{id:int}/members/{member:int}", (CallContext call, int id, int member) =>
                call.ExecuteAsync(new AddMember(new EntryId(id), new EntryId(member))).ReplyEmpty()
            )
            .WithSummary("Adds a member to a group.");
        api.MapDelete("/groups/{id:int}/members/{member:int}", (CallContext call, int id, int member) =>
                call.ExecuteAsync(new RemoveMember(new EntryId(id), new EntryId(member))).ReplyEmpty()
            )
            .WithSummary("Removes a member from a group.");
        api.MapPatch("/max-ids", (CallContext call, NewMaxIds ids) =>
                call.ExecuteAsync(new SetMaxIds(ids.User, ids.Group)).ReplyEmpty()
            )
            .WithSummary("Moves the counters from which ids are allocated.");
    }

    private static async Task<Results<Created<Party>, ProblemHttpResult>> CreateAsync(
        CallContext call,
        string name,
        Func<EntryName, Command> command
    )
    {
        var decided = await call.ExecuteAsync(name, command);
        return decided.IsRefused(out var refusal)
            ? Problems.Of(refusal)
            : TypedResults.Created($"/api/v1/entries/{decided.Value.Subject?.Id}", SubjectOf(decided.Value));
    }

    public static Party SubjectOf(Decision decision) =>
        new(decision.Subject?.Id.Value, decision.Subject?.Name.ToString());

    private static EntryId? IdOf(int? value) => value is { } id ? new EntryId(id) : null;

    private static PrivacyFlags? FlagsOf(string? text) =>
        text is null
            ? null
            : PrivacyFlags.TryParse(text)
                ?? throw new BadHttpRequestException(
                    "flags must be five characters, such as S-M--: one each of Ss-, O-, Mm-, Aa- and r-."
                );
}
