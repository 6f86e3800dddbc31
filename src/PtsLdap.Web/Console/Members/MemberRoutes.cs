using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console.Members;

/// <summary>The console's routes that add and remove a group's members: one at once, or many after a preview.</summary>
internal static class MemberRoutes
{
    // This is room for well over 100,000 logins.
    private const int MaxListBytes = 2 * 1024 * 1024;
    private const int MaxNamesWithSuggestions = 20;

    public static void Map(IEndpointRouteBuilder group)
    {
        group.MapGet("/effective", (ConsoleRequest request) => ConsoleRoutes.ShowEntryAsync<Effective>(request));
        group.MapGet("/members.csv", MemberDownload.OfDirectMembersAsync);
        group.MapGet("/effective.csv", MemberDownload.OfEffectiveMembersAsync);

        var forms = group.MapGroup("").WithMetadata(new LargeBody(MaxListBytes, CheckMayChangeMembers));
        forms.MapPost("/add", (ConsoleRequest request, TimeProvider time) =>
            ChangeAsync(request, Addition(request, time))
        );
        forms.MapPost("/remove", (ConsoleRequest request) => ChangeAsync(request, Removal(request)));
    }

    private static Refusal? CheckMayChangeMembers(CallContext call, EntryId id)
    {
        var view = call.LatestView();
        var group = view.Examine(id);
        var mayChange =
            group.Refusal is null && view.PowersOver(group.Value.Entry) is { Add: true } or { Remove: true };
        return mayChange ? null : Refusal.Denied("You may not change the members of this group.");
    }

    private static Answer<MemberEdit> Addition(ConsoleRequest request, TimeProvider time)
    {
        var group = request.SubjectId;
        var untilText = request.FormField("until");
        if (string.IsNullOrWhiteSpace(untilText))
        {
            return new MemberEdit(Adds: true, id => new AddMember(group, id), Done: "added");
        }

        var until = TimeText.ParseEnd(untilText, time.GetUtcNow(), DateTimeKind.Utc);
        if (until.IsRefused(out var refusal))
        {
            return refusal;
        }

        return new MemberEdit(
            Adds: true,
            id => new SetMembershipEnd(group, id, until.Value),
            Done: "until",
            until.Value
        );
    }

    private static MemberEdit Removal(ConsoleRequest request) =>
        new(Adds: false, id => new RemoveMember(request.SubjectId, id), Done: "removed");

    /// <summary>The form's fields tell which step this is.</summary>
    private static async Task<IResult> ChangeAsync(ConsoleRequest request, Answer<MemberEdit> asked)
    {
        if (asked.IsRefused(out var refusal))
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request, refusal);
        }

        var edit = asked.Value;
        if (request.FormFields("confirmed").Count > 0)
        {
            var answer = await MemberPlan.ExecuteAsync(
                request.Call,
                IdsIn(request, "confirmed").Select(edit.CommandFor)
            );
            return await GroupRoutes.ReplyToChangeAsync(request, answer, edit.Adds ? "added-many" : "removed-many");
        }

        if ((request.FormId("memberId") ?? request.TryFindId(request.FormField("member"))) is { } member)
        {
            var answer = await request.Call.ExecuteAsync(edit.CommandFor(member));
            return await GroupRoutes.ReplyToChangeAsync(request, answer, edit.Done);
        }

        var preview = Preview(request, edit);
        if (preview.IsRefused(out refusal))
        {
            return await ConsoleRoutes.ShowEntryAsync<Group>(request, refusal);
        }

        request.Http.Features.Set(preview.Value);
        return await ConsoleRoutes.ShowEntryAsync<ConfirmMembers>(request);
    }

    private static Answer<ListPreview> Preview(ConsoleRequest request, MemberEdit edit)
    {
        if (CheckMayEdit(request, edit) is { } denied)
        {
            return denied;
        }

        var reader = new PastedList(text => EntryLookup.FindExactId(request.Call, text), request.TryFindId);
        var pasted = reader.Read(
            $"{request.FormField("list")}\n{request.FormField("member")}",
            request.People.Visible.Named
        );
        var ids = pasted.Names.Select(name => name.Id).OfType<EntryId>().Union(IdsIn(request, "ticked")).ToList();
        var unknown = pasted.Names.Where(name => name.Id is null).Select(name => name.Text).ToList();
        if (
            ids.Count == 0
            && unknown is [var mistyped]
            && pasted.Warning is null
            && request.FindId(mistyped).IsRefused(out var refusal)
        )
        {
            return refusal;
        }

        if (ids.Count == 0 && unknown.Count == 0)
        {
            return new Refusal(RefusalCode.BadArgument, "Type a name, paste a list, or tick some members first.");
        }

        var plan = MemberPlan.Preview(request.Call, ids.Select(edit.CommandFor));
        var nearNames = request.View.NearNames([.. unknown.Take(MaxNamesWithSuggestions)]);
        return new ListPreview(edit.Adds, plan, unknown, nearNames) { Until = edit.Until, Warning = pasted.Warning };
    }

    private static Refusal? CheckMayEdit(ConsoleRequest request, MemberEdit edit)
    {
        var group = request.View.Examine(request.SubjectId);
        if (group.IsRefused(out var refusal))
        {
            return refusal;
        }

        var may = request.View.PowersOver(group.Value.Entry);
        var isAllowed = edit.Adds ? may.Add : may.Remove;
        var action = edit.Adds ? "add members to" : "remove members from";
        return isAllowed ? null : Refusal.Denied($"You may not {action} {group.Value.Entry.Name}.");
    }

    /// <summary>A field may be repeated, and each value may hold many ids with spaces between them.</summary>
    private static List<EntryId> IdsIn(ConsoleRequest request, string field)
    {
        var words = request
            .FormFields(field)
            .SelectMany(value => (value ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return [.. words.Select(Parse).Distinct()];

        EntryId Parse(string word) =>
            int.TryParse(word, CultureInfo.InvariantCulture, out var id)
                ? new EntryId(id)
                : throw new BadHttpRequestException($"'{field}' must hold ids.");
    }

    /// <summary>What a form does to each member that it names.</summary>
    /// <param name="Done">The notice of success for one member.</param>
    private sealed record MemberEdit(
        bool Adds,
        Func<EntryId, MembershipCommand> CommandFor,
        string Done,
        DateTime? Until = null
    );
}
