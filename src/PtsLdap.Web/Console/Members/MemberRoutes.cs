using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;
using PtsLdap.Web.Naming;

namespace PtsLdap.Web.Console.Members;

/// <summary>The console's routes that add and remove a group's members: one at once, or many after a preview.</summary>
internal static class MemberRoutes
{
    // This is room for well over 100,000 logins.
    private const int MaxListBytes = 2 * 1024 * 1024;

    // A preview has a checkbox for each row.
    private const int MaxFields = 100_000;

    public static void Map(IEndpointRouteBuilder group)
    {
        group.MapGet("/effective", (ConsoleRequest request) => ConsoleRoutes.ShowEntryAsync<Effective>(request));
        group.MapGet("/members.csv", MemberDownload.OfDirectMembersAsync);
        group.MapGet("/effective.csv", MemberDownload.OfEffectiveMembersAsync);

        var forms = group
            .MapGroup("")
            .WithMetadata(new LargeBody(MaxListBytes, CheckMayChangeMembers))
            .WithFormOptions(valueCountLimit: MaxFields);
        forms.MapPost("/add", (ConsoleRequest request, TimeProvider time) =>
            ChangeAsync(request, new MemberForm(request, adds: true, time.GetUtcNow()))
        );
        forms.MapPost("/remove", (ConsoleRequest request, TimeProvider time) =>
            ChangeAsync(request, new MemberForm(request, adds: false, time.GetUtcNow()))
        );
    }

    private static Refusal? CheckMayChangeMembers(CallContext call, EntryId id)
    {
        var view = call.LatestView();
        var group = view.Examine(id);
        var mayChange =
            group.Refusal is null && view.PowersOver(group.Value.Entry) is { Add: true } or { Remove: true };
        return mayChange ? null : Refusal.Denied("You may not change the members of this group.");
    }

    /// <summary>The form's fields tell which step this is.</summary>
    private static async Task<IResult> ChangeAsync(ConsoleRequest request, MemberForm form)
    {
        if (request.FormField("step") == "back")
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request);
        }

        if (form.IsConfirmation && !form.IsEdited && request.FormField("step") != "preview")
        {
            return await ExecuteAsync(request, form, form.Confirmed());
        }

        if (FindSingleMember(request) is { } member)
        {
            var command = form.CommandFor(member);
            if (command.Refusal is not null || !ListPreview.EndsPermanentMember(command.Value, request.View))
            {
                return await ExecuteAsync(
                    request,
                    form,
                    command.Refusal ?? Answer.Of<List<MembershipCommand>>([command.Value])
                );
            }
        }

        var preview = CheckMayEdit(request, form) ?? Preview(request, form);
        if (preview.IsRefused(out var refusal))
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request, refusal);
        }

        request.Http.Features.Set(preview.Value);
        return await ConsoleRoutes.ShowEntryAsync<ConfirmMembers>(request);
    }

    /// <summary>Only a button or an entry's own name is acted on without a preview.</summary>
    private static EntryId? FindSingleMember(ConsoleRequest request) =>
        request.FormId("memberId")
        ?? (request.Reader.ReadOne(request.FormField("member")) is { IsExact: true } piece ? piece.Id : null);

    private static async Task<IResult> ExecuteAsync(
        ConsoleRequest request,
        MemberForm form,
        Answer<List<MembershipCommand>> commands
    )
    {
        if (commands.IsRefused(out var refusal))
        {
            return await GroupRoutes.ReplyToChangeAsync(request, refusal);
        }

        var plan = MemberPlan.Decide(request.Call, commands.Value);
        var command = plan.ToCommand();
        if (await Safeguards.AskIfDangerousAsync(request, command) is { } question)
        {
            return question;
        }

        var answer = await request.Call.ExecuteAsync(command);
        var skipped = plan.Skipped.Select(one => one.Refusal.Reason);
        var unknown =
            form.IsConfirmation && request.Reader.Read(form.Text) is { Refusal: null } read
                ? read.Value.Pieces.Where(piece => piece.Id is null)
                : [];
        List<string> leftOut = [.. skipped, .. unknown.Select(piece => $"'{piece.Text}' was not found.")];
        return await GroupRoutes.ReplyToChangeAsync(
            request,
            answer.Refusal ?? Answer.Of(Outcomes.OfMembers(answer.Value.Changes, request).Except(leftOut))
        );
    }

    private static Answer<ListPreview> Preview(ConsoleRequest request, MemberForm form)
    {
        var read = request.Reader.Read(form.Text);
        if (read.IsRefused(out var refusal))
        {
            return refusal;
        }

        var ticked = form.Ticked.Select(id => new Piece(request.Call.NamedIdOf(id).Name ?? $"{id}", id)
        {
            IsExact = true,
        });
        var named = read.Value with { Pieces = [.. read.Value.Pieces, .. ticked] };
        return named switch
        {
            { Pieces: [] } => new Refusal(
                RefusalCode.BadArgument,
                "Type a name, paste a list, or tick some members first."
            ),
            { Pieces: [{ Id: null } mistyped], Warning: null } => request.NotFound(mistyped),
            _ => ListPreview.Of(form, named, request.View, command => MemberPlan.CheckVisibly(request.Call, command)),
        };
    }

    private static Refusal? CheckMayEdit(ConsoleRequest request, MemberForm form)
    {
        var group = request.View.Examine(request.SubjectId);
        if (group.IsRefused(out var refusal))
        {
            return refusal;
        }

        var may = request.View.PowersOver(group.Value.Entry);
        var isAllowed = form.Adds ? may.Add : may.Remove;
        var action = form.Adds ? "add members to" : "remove members from";
        return isAllowed ? null : Refusal.Denied($"You may not {action} {group.Value.Entry.Name}.");
    }
}
