using Microsoft.AspNetCore.Http.HttpResults;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that read and set all members of a group.</summary>
internal static class GroupMemberEndpoints
{
    // This is room for 250,000 names of the greatest length.
    private const int MaxListBytes = 20 * 1024 * 1024;
    private const int MaxNamesInRefusal = 20;

    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/groups/{id:int}/members", ListMembers)
            .WithName("listMembers")
            .WithTags("Reading")
            .WithSummary("A group's direct members, with the ETag of all of them.");
        api.MapGet("/groups/{id:int}/effective-members", ListEffectiveMembers)
            .WithName("listEffectiveMembers")
            .WithTags("Reading")
            .WithSummary("The users who are in a group, directly or through inner groups.")
            .WithDescription("An inner group whose members the caller may not list is itself in the list.");
        api.MapPut("/groups/{id:int}/members", SetMembersAsync)
            .WithName("setMembers")
            .TakesIfMatch("listMembers")
            .WithTags("Changing")
            .WithSummary("Makes some entries a group's only members, wholly or not at all.")
            .WithDescription("With dryRun, it says what it would do, and changes nothing.")
            .WithMetadata(new LargeBody(MaxListBytes, CheckMaySet));
        api.MapGet("/managed-groups", ListManagedGroups)
            .WithName("listManagedGroups")
            .WithTags("Reading")
            .WithSummary("The groups that the caller owns, or may change as a member or as anyone.");
    }

    /// <summary>To set the members that a group has needs every right, and changes nothing.</summary>
    private static Refusal? CheckMaySet(CallContext call, EntryId group)
    {
        var members = call.LatestView().Membership(group);
        return members.Refusal ?? call.PreviewAfter(earlier: null, new SetMembers(group, members.Value)).Refusal;
    }

    private static Refusal? CheckIsGroup(EntryId id) =>
        id.IsGroup ? null : new Refusal(RefusalCode.NotGroup, $"{id} is not the id of a group.");

    private static Results<Ok<MemberPage>, ProblemHttpResult> ListMembers(
        CallContext call,
        HttpResponse response,
        int id,
        [AsParameters] Paging paging
    )
    {
        var group = new EntryId(id);
        var members = CheckIsGroup(group) ?? call.View.Membership(group);
        if (members.IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        var page = paging.TakePage(members.Value, call);
        var version = call.View.MembersVersion(group);
        ETags.Send(response, version);
        return TypedResults.Ok(new MemberPage(page.Items, page.Next, ETags.Of(version.Value)));
    }

    private static Results<Ok<Page<NamedId>>, ProblemHttpResult> ListEffectiveMembers(
        CallContext call,
        int id,
        [AsParameters] Paging paging
    )
    {
        var group = new EntryId(id);
        var answer = CheckIsGroup(group) ?? call.View.EffectiveMembersOf(group);
        return answer.ToOkOrProblem(members =>
            paging.TakePage(IdSet.Of([.. members.Unlisted, .. members.Users]), call)
        );
    }

    private static Page<NamedId> ListManagedGroups(CallContext call, [AsParameters] Paging paging) =>
        paging.TakePage(call.View.GroupsThatCallerManages().All, call);

    private static async Task<Results<Ok<MemberChanges>, ProblemHttpResult>> SetMembersAsync(
        CallContext call,
        LocalRealms realms,
        HttpResponse response,
        int id,
        NewMembers wanted,
        bool dryRun = false
    )
    {
        var group = new EntryId(id);
        var members = FindMembers(call, realms, wanted, out var unknownNames);
        if (unknownNames.Count > 0 && !wanted.SkipUnknown)
        {
            return Problems.Of(RefusalOf(unknownNames));
        }

        var command = new SetMembers(group, members);
        var answer = dryRun ? call.Preview(command) : await call.ExecuteAsync(command);
        if (answer.IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        // A caller who has removed themselves may no longer be allowed to know the version.
        var version = (dryRun ? call.View : call.ViewAfter(answer.Value)).MembersVersion(group);
        ETags.Send(response, version);
        var changes = answer.Value.Changes;
        return TypedResults.Ok(
            new MemberChanges(
                Added: [.. changes.OfType<MemberAdded>().Select(change => NamedId.Of(change.Member))],
                Removed: [.. changes.OfType<MemberRemoved>().Select(change => NamedId.Of(change.Member))],
                unknownNames,
                Etag: version.Refusal is null ? ETags.Of(version.Value) : null
            )
        );
    }

    private static IdSet FindMembers(CallContext call, LocalRealms realms, NewMembers wanted, out List<string> unknown)
    {
        if (wanted is { Names: null, Ids: null })
        {
            throw new BadHttpRequestException("Give names or ids. To remove all members, give an empty list.");
        }

        unknown = [];
        var members = (wanted.Ids ?? []).Select(id => new EntryId(id)).ToList();
        foreach (var name in wanted.Names ?? [])
        {
            if (name is null)
            {
                throw new BadHttpRequestException("A name cannot be null.");
            }

            if (EntryLookup.FindId(call, realms, name) is { } member)
            {
                members.Add(member);
            }
            else
            {
                unknown.Add(name);
            }
        }

        return IdSet.Of(members.Distinct());
    }

    private static Refusal RefusalOf(List<string> unknownNames)
    {
        var names = string.Join(", ", unknownNames.Take(MaxNamesInRefusal).Select(name => $"'{name}'"));
        var others =
            unknownNames.Count > MaxNamesInRefusal ? $", and {unknownNames.Count - MaxNamesInRefusal} more" : "";
        return new Refusal(RefusalCode.NoEntry, $"No user or group is named {names}{others}. Nothing was changed.");
    }
}
