using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Features.Explaining;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls about when memberships end, and why a user holds a group.</summary>
internal static class MembershipEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapPut("/groups/{id:int}/members/{member:int}/until", SetEndAsync)
            .WithName("setMembershipEnd")
            .TakesIfMatch("listMembers")
            .WithTags("Changing")
            .WithSummary("Adds a member until some time, or changes or clears the end of a membership.");
        api.MapGet("/expiring", ListExpiring)
            .WithName("listExpiring")
            .WithTags("Reading")
            .WithSummary(
                "The memberships that have an end, the soonest first: those of one entry, "
                    + "or else the caller's own and those in the caller's groups. An administrator gets all."
            );
        api.MapGet("/why", GetExplanation)
            .WithName("explainAccess")
            .WithTags("Reading")
            .WithSummary(
                "The chains of groups by which a user holds a group, or why not. Each is given by name or id."
            );
    }

    private static Results<Ok<Explanation>, ProblemHttpResult> GetExplanation(
        CallContext call,
        AccessExplainer explainer,
        LocalRealms realms,
        string user,
        string group
    )
    {
        var userId = EntryLookup.FindByNameOrId(call, realms, user);
        var groupId = EntryLookup.FindByNameOrId(call, realms, group);
        var answer = userId.Refusal ?? groupId.Refusal ?? explainer.Explain(call.Caller, userId.Value, groupId.Value);
        return answer.ToOkOrProblem();
    }

    private static async Task<Results<NoContent, ProblemHttpResult>> SetEndAsync(
        CallContext call,
        TimeProvider time,
        int id,
        int member,
        NewEnd end
    )
    {
        var until = TimeText.ParseEnd(end.Until, time.GetUtcNow(), DateTimeKind.Utc);
        if (until.IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        var answer = await call.ExecuteAsync(new SetMembershipEnd(new EntryId(id), new EntryId(member), until.Value));
        return answer.ToNoContentOrProblem();
    }

    /// <summary>A page's cursor counts items, because ends are not unique.</summary>
    private static Results<Ok<Page<ExpiringMembership>>, ProblemHttpResult> ListExpiring(
        CallContext call,
        LocalRealms realms,
        TimeProvider time,
        [AsParameters] Paging paging,
        string? entry,
        string? within
    )
    {
        var latest = within is null ? DateTime.MaxValue : time.GetUtcNow().UtcDateTime + ParseLength(within);
        return FindEnds(call, realms, entry).ToOkOrProblem(TakePage);

        Page<ExpiringMembership> TakePage(IEnumerable<MembershipEnd> ends)
        {
            var numbered = ends.TakeWhile(end => end.Until <= latest).Index().Skip(paging.After ?? 0);
            return paging.TakePage(numbered, keyOf: one => one.Index + 1, toItem: one => Describe(one.Item, call));
        }
    }

    private static Answer<IEnumerable<MembershipEnd>> FindEnds(CallContext call, LocalRealms realms, string? entry)
    {
        if (entry is null)
        {
            return Answer.Of(call.View.EndsThatConcernCaller());
        }

        var id = EntryLookup.FindByNameOrId(call, realms, entry);
        return id.Refusal ?? call.View.Ends(id.Value);
    }

    private static ExpiringMembership Describe(MembershipEnd end, CallContext call) =>
        new(call.NamedIdOf(end.Group), call.NamedIdOf(end.Member), end.Until);

    private static TimeSpan ParseLength(string text) =>
        TimeText.TryParseLength(text) is { Days: < TimeText.MaxDays } length
            ? length
            : throw new BadHttpRequestException("within must be a length of time, such as 12h or 14d.");
}
