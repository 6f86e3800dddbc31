using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

internal static class GroupRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapPost("/groups", async (ConsoleRequest visit) =>
            await ConsoleRoutes.DoneAsync<MyGroups, Decision>(
                visit,
                await visit.Call.ExecuteAsync(visit.Field("name").Trim(), name => new CreateGroup(name)),
                made => $"{ConsoleRequest.PathOf(made.Subject?.Id.Value ?? 0)}?done=created"
            )
        );

        var group = console.MapGroup("/groups/{id:int:max(-1)}");
        group.MapGet("", (ConsoleRequest visit) => ConsoleRoutes.ShowEntryAsync<Group>(visit));
        group.MapGet("/owner", (ConsoleRequest visit) =>
            ConsoleRoutes.ShowEntryAsync<HandOver>(visit, HandingOver(visit).Refusal)
        );
        group.MapGet("/delete", (ConsoleRequest visit) =>
            ConsoleRoutes.ShowEntryAsync<DeleteGroup>(
                visit,
                visit.Call.Preview(new DeleteEntry(visit.SubjectId)).Refusal
            )
        );
        group.MapPost("/add", (ConsoleRequest visit) =>
            ChangeAsync(visit, "added", ForNamed(visit, "member", member => new AddMember(visit.SubjectId, member)))
        );
        group.MapPost("/remove", (ConsoleRequest visit) =>
            ChangeAsync(
                visit,
                "removed",
                ForNamed(visit, "member", member => new RemoveMember(visit.SubjectId, member))
            )
        );
        group.MapPost("/owner", (ConsoleRequest visit) =>
            ChangeAsync(
                visit,
                "handed",
                ForNamed(visit, "owner", owner => new ChangeEntry(visit.SubjectId, Owner: owner))
            )
        );
        group.MapPost("/rename", (ConsoleRequest visit) =>
            ChangeAsync(
                visit,
                "renamed",
                visit.Call.ExecuteAsync(visit.Field("name").Trim(), name => new ChangeEntry(visit.SubjectId, name))
            )
        );
        group.MapPost("/privacy", (ConsoleRequest visit) =>
            ChangeAsync(visit, "flags", visit.Call.ExecuteAsync(new SetFields(visit.SubjectId, FlagsOf(visit))))
        );
        group.MapPost("/delete", (ConsoleRequest visit) =>
            ChangeAsync(visit, "deleted", visit.Call.ExecuteAsync(new DeleteEntry(visit.SubjectId)))
        );
    }

    /// <summary>What handing the group to the owner in the query would do.</summary>
    public static Answer<Decision> HandingOver(ConsoleRequest visit) =>
        visit.IdOf(visit.Query("owner")) is var owner && owner.IsRefused(out var unknown)
            ? unknown
            : visit.Call.Preview(new ChangeEntry(visit.SubjectId, Owner: owner.Value));

    private static PrivacyFlags FlagsOf(ConsoleRequest visit) =>
        PrivacyFlags.TryParse(string.Concat(Enum.GetNames<Right>().Select(visit.Field)))
        ?? throw new BadHttpRequestException("Choose an answer to each of the five questions.");

    private static Task<Answer<Decision>> ForNamed(
        ConsoleRequest visit,
        string field,
        Func<EntryId, Command> command
    ) =>
        visit.IdOf(visit.Field(field)) is var id && id.IsRefused(out var unknown)
            ? Task.FromResult<Answer<Decision>>(unknown)
            : visit.Call.ExecuteAsync(command(id.Value));

    /// <summary>After the change the group may be gone, or hidden from the caller.</summary>
    private static async Task<IResult> ChangeAsync(ConsoleRequest visit, string done, Task<Answer<Decision>> change) =>
        (await change).IsRefused(out var refusal)
            ? await ConsoleRoutes.ShowEntryAsync<Group>(visit, refusal)
            : Results.Redirect(
                $"{(visit.Call.LatestView().Examine(visit.SubjectId).Refusal is null ? ConsoleRequest.PathOf(visit.SubjectId.Value) : "/me")}?done={done}"
            );
}
