using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

internal static class GroupRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapPost("/groups", async (Visit visit) =>
            await ConsoleRoutes.DoneAsync<MyGroups, Decision>(
                visit,
                await visit.Call.ExecuteAsync(visit.Field("name").Trim(), name => new CreateGroup(name)),
                made => $"{Visit.PathOf(made.Subject?.Id.Value ?? 0)}?done=created"
            )
        );

        var group = console.MapGroup("/groups/{id:int:max(-1)}");
        group.MapGet("", (Visit visit) => ConsoleRoutes.ShowEntryAsync<Group>(visit));
        group.MapGet("/owner", (Visit visit) =>
            ConsoleRoutes.ShowEntryAsync<HandOver>(visit, HandingOver(visit).Refusal)
        );
        group.MapGet("/delete", (Visit visit) =>
            ConsoleRoutes.ShowEntryAsync<DeleteGroup>(
                visit,
                visit.Call.Preview(new DeleteEntry(visit.SubjectId)).Refusal
            )
        );
        group.MapPost("/add", (Visit visit) =>
            ChangeAsync(visit, "added", ForNamed(visit, "member", member => new AddMember(visit.SubjectId, member)))
        );
        group.MapPost("/remove", (Visit visit) =>
            ChangeAsync(
                visit,
                "removed",
                ForNamed(visit, "member", member => new RemoveMember(visit.SubjectId, member))
            )
        );
        group.MapPost("/owner", (Visit visit) =>
            ChangeAsync(
                visit,
                "handed",
                ForNamed(visit, "owner", owner => new ChangeEntry(visit.SubjectId, Owner: owner))
            )
        );
        group.MapPost("/rename", (Visit visit) =>
            ChangeAsync(
                visit,
                "renamed",
                visit.Call.ExecuteAsync(visit.Field("name").Trim(), name => new ChangeEntry(visit.SubjectId, name))
            )
        );
        group.MapPost("/privacy", (Visit visit) =>
            ChangeAsync(visit, "flags", visit.Call.ExecuteAsync(new SetFields(visit.SubjectId, FlagsOf(visit))))
        );
        group.MapPost("/delete", (Visit visit) =>
            ChangeAsync(visit, "deleted", visit.Call.ExecuteAsync(new DeleteEntry(visit.SubjectId)))
        );
    }

    /// <summary>What handing the group to the owner in the query would do.</summary>
    public static Answer<Decision> HandingOver(Visit visit) =>
        visit.IdOf(visit.Query("owner")) is var owner && owner.IsRefused(out var unknown)
            ? unknown
            : visit.Call.Preview(new ChangeEntry(visit.SubjectId, Owner: owner.Value));

    private static PrivacyFlags FlagsOf(Visit visit) =>
        PrivacyFlags.TryParse(string.Concat(Enum.GetNames<Right>().Select(visit.Field)))
        ?? throw new BadHttpRequestException("Choose an answer to each of the five questions.");

    private static Task<Answer<Decision>> ForNamed(Visit visit, string field, Func<EntryId, Command> command) =>
        visit.IdOf(visit.Field(field)) is var id && id.IsRefused(out var unknown)
            ? Task.FromResult<Answer<Decision>>(unknown)
            : visit.Call.ExecuteAsync(command(id.Value));

    /// <summary>After the change the group may be gone, or hidden from the caller.</summary>
    private static async Task<IResult> ChangeAsync(Visit visit, string done, Task<Answer<Decision>> change) =>
        (await change).IsRefused(out var refusal)
            ? await ConsoleRoutes.ShowEntryAsync<Group>(visit, refusal)
            : Results.Redirect(
                $"{(visit.Call.As(visit.Call.Origin.Caller).View.Examine(visit.SubjectId).Refusal is null ? Visit.PathOf(visit.SubjectId.Value) : "/me")}?done={done}"
            );
}
