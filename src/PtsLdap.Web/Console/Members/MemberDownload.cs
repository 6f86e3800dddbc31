using PtsLdap.Features.Moving;
using PtsLdap.Sync.People;
using PtsLdap.Web.Console.Pages;

namespace PtsLdap.Web.Console.Members;

/// <summary>Sends a group's members as a CSV file.</summary>
internal static class MemberDownload
{
    private const int RowsPerPart = 500;

    // An empty field would say that the person has no name or no mail address.
    private static readonly Person Unavailable = new("(unavailable)", "(unavailable)");

    public static Task<IResult> OfDirectMembersAsync(ConsoleRequest request)
    {
        var group = request.SubjectId;
        return SendAsync(request, request.View.Membership(group), "until", UntilOf);

        string? UntilOf(EntryId member) => request.View.EndOf(group, member) is { } end ? TimeText.Show(end) : null;
    }

    /// <summary>An inner group whose members cannot be listed has a row of its own.</summary>
    public static Task<IResult> OfEffectiveMembersAsync(ConsoleRequest request)
    {
        var members = request.View.EffectiveMembersOf(request.SubjectId);
        var ids = members.Refusal ?? Answer.Of(IdSet.Of([.. members.Value.Unlisted, .. members.Value.Users]));
        return SendAsync(request, ids, "through", InnerGroupOf);

        string? InnerGroupOf(EntryId user) =>
            members.Value.Through.TryGetValue(user, out var inner) ? request.Call.NamedIdOf(inner).Name : null;
    }

    private static async Task<IResult> SendAsync(
        ConsoleRequest request,
        Answer<IdSet> ids,
        string lastHeading,
        Func<EntryId, string?> lastField
    )
    {
        if (ids.IsRefused(out var refusal))
        {
            return await request.RefuseAsync<Refused>(refusal);
        }

        using var download = new CsvDownload(request.Http, $"members{request.SubjectId}.csv", stream => new Csv(
            stream,
            "name",
            "id",
            "kind",
            "real name",
            "mail",
            lastHeading
        ));
        await download.SendAsync();
        foreach (var part in ids.Value.Chunk(RowsPerPart))
        {
            var people = request.People.Visible.Of(part);
            foreach (var id in part)
            {
                var person = PersonIn(people, id);
                var kind = id.IsGroup ? "group" : "user";
                download.Csv.Write(
                    request.Call.NamedIdOf(id).Name,
                    id.Value,
                    kind,
                    person?.Name,
                    person?.Mail,
                    lastField(id)
                );
            }

            await download.SendAsync();
        }

        return Results.Empty;
    }

    private static Person? PersonIn(Answer<FoundPeople> people, EntryId id)
    {
        if (id.IsGroup)
        {
            return null;
        }

        return people.Refusal is null ? people.Value.ByUser.GetValueOrDefault(id) : Unavailable;
    }
}
