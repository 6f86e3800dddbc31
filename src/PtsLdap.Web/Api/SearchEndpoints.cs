using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Sync;
using PtsLdap.Sync.People;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that find entries, and the people behind users.</summary>
internal static class SearchEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/entries", ListEntries)
            .WithName("listEntries")
            .WithSummary("The entries that match, oldest first. Only administrators and auditors may list them all.")
            .WithDescription(
                "name is a whole name, prefix its beginning, and q a part of it, or of a person's real name or mail "
                    + "address. Case is ignored. The answer has only entries that the caller may examine."
            );
        api.MapGet("/people", ListPeople)
            .WithName("getPeople")
            .WithSummary("The real name and mail address of each user; null where the caller may see none.");
    }

    private static Results<Ok<Page<EntryInfo>>, ProblemHttpResult> ListEntries(
        CallContext call,
        ConfiguredDirectory directory,
        [AsParameters] Paging paging,
        string? name,
        string? prefix,
        string? q,
        bool users = true,
        bool groups = true
    )
    {
        var afterSerial = paging.After ?? 0;
        var filter = new EntryFilter(name, prefix, q);
        var hasFilter = (name ?? prefix ?? q) is not null;
        var entries = hasFilter
            ? Search(call.View, directory, filter, afterSerial)
            : call.View.Entries(users, groups, afterSerial);
        return entries.ToOkOrProblem(found =>
            paging.TakePage(
                found.Where(details => details.Entry.Id.IsGroup ? groups : users),
                keyOf: details => details.Entry.Serial,
                toItem: details => ReadEndpoints.ToEntryInfo(details, call)
            )
        );
    }

    /// <summary>A script would take part of the answer for the whole, so it gets all or a refusal.</summary>
    private static Answer<IEnumerable<EntryDetails>> Search(
        CellView view,
        ConfiguredDirectory directory,
        EntryFilter filter,
        int afterSerial
    )
    {
        if (filter is { Name: "" } or { Prefix: "" } or { Part: "" })
        {
            return new Refusal(RefusalCode.BadArgument, "name, prefix and q cannot be empty.");
        }

        var people = new VisiblePeople(view, directory.People).Containing(filter.Part ?? "");
        if (people.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (people.Value.IsCut)
        {
            return new Refusal(RefusalCode.TooMany, "Too many people in the directory match q. Give more of the name.");
        }

        return view.Entries(filter with { AlsoContainPart = people.Value.ByUser.Keys.ToHashSet() }, afterSerial);
    }

    private static Results<Ok<Page<PersonInfo>>, ProblemHttpResult> ListPeople(
        CallContext call,
        ConfiguredDirectory directory,
        int[] id
    )
    {
        var people = new VisiblePeople(call.View, directory.People).Of(id.Select(number => new EntryId(number)));
        return people.ToOkOrProblem(found => new Page<PersonInfo>(
            [.. id.Select(one => Describe(one, found))],
            Next: null
        ));
    }

    private static PersonInfo Describe(int id, FoundPeople found)
    {
        var person = found.ByUser.GetValueOrDefault(new EntryId(id));
        return new PersonInfo(id, person?.Name, person?.Mail);
    }
}
