using PtsLdap.Web.Pages;

namespace PtsLdap.Web;

/// <summary>The console's routes that show and change a group. The commands check the caller's rights.</summary>
internal static class GroupRoutes
{
    public static void Map(IEndpointRouteBuilder console)
    {
        console.MapPost("/groups", CreateAsync);

        var group = console.MapGroup("/groups/{id:int:max(-1)}");
        group.MapGet("", (ConsoleRequest request) => ConsoleRoutes.ShowEntryAsync<Group>(request));
        group.MapGet("/owner", ConfirmOwnerChangeAsync);
        group.MapGet("/delete", ConfirmDeletionAsync);
        group.MapPost("/add", AddMemberAsync);
        group.MapPost("/remove", RemoveMemberAsync);
        group.MapPost("/owner", ChangeOwnerAsync);
        group.MapPost("/rename", RenameAsync);
        group.MapPost("/privacy", SetPrivacyAsync);
        group.MapPost("/delete", DeleteAsync);
    }

    /// <summary>Decides what giving the group to the owner in the query string would do, and changes nothing.</summary>
    public static Answer<Decision> PreviewOwnerChange(ConsoleRequest request)
    {
        var owner = request.FindId(request.QueryText("owner"));
        if (owner.IsRefused(out var refusal))
        {
            return refusal;
        }

        return request.Call.Preview(new ChangeEntry(request.SubjectId, Owner: owner.Value));
    }

    private static async Task<IResult> CreateAsync(ConsoleRequest request)
    {
        var nameText = request.FormField("name").Trim();
        var answer = await request.Call.ExecuteAsync(nameText, name => new CreateGroup(name));
        if (answer.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<MyGroups>(refusal);
        }

        return ConsoleRoutes.RedirectToSubject(request, answer.Value, done: "created");
    }

    private static Task<IResult> ConfirmOwnerChangeAsync(ConsoleRequest request)
    {
        var preview = PreviewOwnerChange(request);
        return ConsoleRoutes.ShowEntryAsync<HandOver>(request, preview.Refusal);
    }

    private static Task<IResult> ConfirmDeletionAsync(ConsoleRequest request)
    {
        var preview = request.Call.Preview(new DeleteEntry(request.SubjectId));
        return ConsoleRoutes.ShowEntryAsync<DeleteGroup>(request, preview.Refusal);
    }

    private static async Task<IResult> AddMemberAsync(ConsoleRequest request, TimeProvider time)
    {
        var group = request.SubjectId;
        var untilText = request.FormField("until");
        if (string.IsNullOrWhiteSpace(untilText))
        {
            var added = await ExecuteForNamedEntryAsync(request, "member", id => new AddMember(group, id));
            return await ReplyToChangeAsync(request, added, done: "added");
        }

        var until = TimeText.ParseEnd(untilText, time.GetUtcNow(), DateTimeKind.Utc);
        var answer = until.Refusal
            ?? await ExecuteForNamedEntryAsync(request, "member", id => new SetMembershipEnd(group, id, until.Value));
        return await ReplyToChangeAsync(request, answer, done: "until");
    }

    private static async Task<IResult> RemoveMemberAsync(ConsoleRequest request)
    {
        var answer = await ExecuteForNamedEntryAsync(request, "member", id => new RemoveMember(request.SubjectId, id));
        return await ReplyToChangeAsync(request, answer, done: "removed");
    }

    private static async Task<IResult> ChangeOwnerAsync(ConsoleRequest request)
    {
        var group = request.SubjectId;
        var answer = await ExecuteForNamedEntryAsync(request, "owner", id => new ChangeEntry(group, Owner: id));
        return await ReplyToChangeAsync(request, answer, done: "handed");
    }

    private static async Task<IResult> RenameAsync(ConsoleRequest request)
    {
        var nameText = request.FormField("name").Trim();
        var answer = await request.Call.ExecuteAsync(nameText, name => new ChangeEntry(request.SubjectId, name));
        return await ReplyToChangeAsync(request, answer, done: "renamed");
    }

    private static async Task<IResult> SetPrivacyAsync(ConsoleRequest request)
    {
        // The form has one field for each right. Each holds one letter of the flags, in the order of the enum.
        var letters = Enum.GetNames<Right>().Select(request.FormField);
        if (PrivacyFlags.TryParse(string.Concat(letters)) is not { } flags)
        {
            throw new BadHttpRequestException("Choose an answer to each of the five questions.");
        }

        var answer = await request.Call.ExecuteAsync(new SetFields(request.SubjectId, flags));
        return await ReplyToChangeAsync(request, answer, done: "flags");
    }

    private static async Task<IResult> DeleteAsync(ConsoleRequest request)
    {
        var answer = await request.Call.ExecuteAsync(new DeleteEntry(request.SubjectId));
        return await ReplyToChangeAsync(request, answer, done: "deleted");
    }

    /// <summary>Executes a command that takes an entry: by its typed name, or by the id that a button sends.</summary>
    private static async Task<Answer<Decision>> ExecuteForNamedEntryAsync(
        ConsoleRequest request,
        string fieldName,
        Func<EntryId, Command> createCommand
    )
    {
        var id = request.FormId($"{fieldName}Id") ?? request.FindId(request.FormField(fieldName));
        if (id.IsRefused(out var refusal))
        {
            return refusal;
        }

        return await request.Call.ExecuteAsync(createCommand(id.Value));
    }

    private static async Task<IResult> ReplyToChangeAsync(ConsoleRequest request, Answer<Decision> answer, string done)
    {
        if (answer.IsRefused(out var refusal))
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request, refusal);
        }

        // The change may have deleted the group, or hidden it from the caller.
        var isStillVisible = request.Call.LatestView().Examine(request.SubjectId).Refusal is null;
        return isStillVisible ? Results.Redirect(request.UrlWith("done", done)) : request.Redirect($"/me?done={done}");
    }
}
