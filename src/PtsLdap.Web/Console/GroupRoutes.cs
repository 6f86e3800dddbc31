using PtsLdap.Sync.Operations;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console;

/// <summary>The console's routes that show and change a group. The commands check the caller's rights.</summary>
internal static class GroupRoutes
{
    public static void Map(IEndpointRouteBuilder console, IEndpointRouteBuilder group)
    {
        console.MapPost("/groups", CreateAsync);
        group.MapGet("", (ConsoleRequest request) => ConsoleRoutes.ShowEntryAsync<Group>(request));
        group.MapGet("/owner", ConfirmOwnerChangeAsync);
        group.MapGet("/delete", ConfirmDeletionAsync);
        group.MapPost("/describe", DescribeAsync);
        group.MapPost("/owner", ChangeOwnerAsync);
        group.MapPost("/rename", RenameAsync);
        group.MapPost("/published-name", SetPublishedNameAsync);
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

    public static async Task<IResult> ReplyToChangeAsync(ConsoleRequest request, Answer<Notice> outcome)
    {
        if (outcome.IsRefused(out var refusal))
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request, refusal);
        }

        // The change may have deleted the group, or hidden it from the caller.
        var isStillVisible = request.Call.LatestView().Examine(request.SubjectId).Refusal is null;
        return request.Redirect(isStillVisible ? request.Page : "/me", outcome.Value);
    }

    private static async Task<IResult> ChangeAsync(ConsoleRequest request, Command command, string done)
    {
        Safeguards.RequireShownVersion(request);
        return await Safeguards.AskIfDangerousAsync(request, command)
            ?? await ReplyToChangeAsync(request, Outcomes.Of(await request.Call.ExecuteAsync(command), done));
    }

    private static async Task<IResult> CreateAsync(ConsoleRequest request)
    {
        var nameText = request.FormField("name").Trim();
        if (
            EntryName.TryParse(nameText) is { } parsed
            && await Safeguards.AskIfDangerousAsync(request, new CreateGroup(parsed)) is { } question
        )
        {
            return question;
        }

        var answer = await request.Call.ExecuteAsync(nameText, name => new CreateGroup(name));
        if (answer.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<MyGroups>(refusal);
        }

        return ConsoleRoutes.RedirectToSubject(request, answer.Value, "The group is created.");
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

    private static async Task<IResult> ChangeOwnerAsync(ConsoleRequest request)
    {
        var owner = request.FormId("ownerId") ?? request.FindId(request.FormField("owner"));
        return owner.IsRefused(out var refusal)
            ? await ReplyToChangeAsync(request, refusal)
            : await ChangeAsync(
                request,
                new ChangeEntry(request.SubjectId, Owner: owner.Value),
                "The group is handed over."
            );
    }

    private static Task<IResult> DescribeAsync(ConsoleRequest request) =>
        ChangeAsync(
            request,
            new SetDescription(request.SubjectId, request.FormField("description")),
            "The description is saved."
        );

    private static async Task<IResult> RenameAsync(ConsoleRequest request)
    {
        var nameText = request.FormField("name").Trim();
        const string Done = "The group is renamed. Its ACLs follow by themselves.";
        return EntryName.TryParse(nameText) is { } name
            ? await ChangeAsync(request, RenameTo(name), Done)
            : await ReplyToChangeAsync(request, Outcomes.Of(await request.Call.ExecuteAsync(nameText, RenameTo), Done));

        Command RenameTo(EntryName newName) => new ChangeEntry(request.SubjectId, newName);
    }

    private static async Task<IResult> SetPublishedNameAsync(ConsoleRequest request, Publications publications)
    {
        var answer = await publications.NameAsync(
            request.SubjectId,
            request.FormField("published"),
            request.Call.Origin
        );
        return await ReplyToChangeAsync(request, Outcomes.Of(answer, "The published name is saved."));
    }

    private static async Task<IResult> SetPrivacyAsync(ConsoleRequest request)
    {
        // The form has one field for each right. Each holds one letter of the flags, in the order of the enum.
        var letters = Enum.GetNames<Right>().Select(request.FormField);
        if (PrivacyFlags.TryParse(string.Concat(letters)) is not { } flags)
        {
            throw new BadHttpRequestException("Choose an answer to each of the five questions.");
        }

        return await ChangeAsync(request, new SetFields(request.SubjectId, flags), "The privacy flags are saved.");
    }

    private static Task<IResult> DeleteAsync(ConsoleRequest request) =>
        ChangeAsync(request, new DeleteEntry(request.SubjectId), "The group is deleted.");
}
