using Microsoft.AspNetCore.Http.HttpResults;
using PtsLdap.Web.SignIn;

namespace PtsLdap.Web.Api;

/// <summary>The API's calls that read users and groups. <see cref="CellView"/> checks the rights.</summary>
internal static class ReadEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/whoami", GetIdentity)
            .WithName("whoAmI")
            .WithSummary("Who the caller is, and how one can sign in.");
        api.MapGet("/ids", GetIds).WithName("getIds").WithSummary("The id of each name; null where there is none.");
        api.MapGet("/names", GetNames)
            .WithName("getNames")
            .WithSummary("The name of each id; null where there is none.");
        api.MapGet("/max-ids", GetMaxIds)
            .WithName("getMaxIds")
            .WithSummary("The counters from which ids are allocated.");
        api.MapGet("/entries/{id:int}", GetEntry).WithName("getEntry").WithSummary("One user or group.");

        MapIdList(api, "/entries/{id:int}/membership", (view, id) => view.Membership(id))
            .WithName("listMembership")
            .WithSummary("The members of a group, or the groups of a user.");
        MapIdList(api, "/entries/{id:int}/groups", (view, id) => view.Groups(id))
            .WithName("listGroups")
            .WithSummary("The groups that hold an entry directly.");
        MapIdList(api, "/entries/{id:int}/owned", (view, id) => view.Owned(id))
            .WithName("listOwned")
            .WithSummary("The groups that an entry owns. The id 0 gives the orphans.");
        MapIdList(api, "/entries/{id:int}/cps", (view, id) => view.CpsOf(id))
            .WithName("getCps")
            .WithSummary("The ids that a file server matches against an ACL for this entry.");
    }

    /// <summary>Describes an entry, without the parts that the caller may not know.</summary>
    public static EntryInfo ToEntryInfo(EntryDetails details, CallContext call)
    {
        var entry = details.Entry;
        return new EntryInfo(
            Id: entry.Id.Value,
            Name: entry.Name.ToString(),
            Owner: call.NamedIdOf(entry.Owner),
            Creator: call.NamedIdOf(entry.Creator),
            Membership: details.MembershipCount,
            Flags: details.Flags.ToString(),
            GroupQuota: entry.GroupQuota ?? 0,
            Administrator: IsVisiblyAdministrator(entry.Id, call.View),
            Link: VisibleLinkOf(entry, call.View)
        )
        {
            Description = entry.Description,
        };
    }

    private static Identity GetIdentity(CallContext call, LocalRealms realms, CredentialVerifier credentials) =>
        new(
            call.View.CallerId?.Value,
            call.Caller.Name,
            call.View.IsAdministrator,
            realms.CellName,
            credentials.OffersKerberos,
            credentials.OffersPasswords
        )
        {
            Auditor = call.View.IsAuditor && !call.View.IsAdministrator,
        };

    private static Page<NamedId> GetIds(CallContext call, LocalRealms realms, string[] name)
    {
        var namedIds = new List<NamedId>(name.Length);
        foreach (var text in name)
        {
            var id = EntryLookup.FindIdAsOnRx(call, realms, text);
            namedIds.Add(new NamedId(id?.Value, text));
        }

        return new Page<NamedId>(namedIds, Next: null);
    }

    private static Results<Ok<Page<NamedId>>, ProblemHttpResult> GetNames(CallContext call, int[] id)
    {
        if (call.View.Names().IsRefused(out var refusal))
        {
            return Problems.Of(refusal);
        }

        var namedIds = id.Select(value => call.NamedIdOf(new EntryId(value))).ToList();
        return TypedResults.Ok(new Page<NamedId>(namedIds, Next: null));
    }

    private static Results<Ok<MaxIds>, ProblemHttpResult> GetMaxIds(CallContext call) =>
        call.View.MaxIds().ToOkOrProblem();

    private static Results<Ok<EntryInfo>, ProblemHttpResult> GetEntry(CallContext call, HttpResponse response, int id)
    {
        ETags.Send(response, call.View.FieldsVersion(new EntryId(id)));
        var answer = call.View.Examine(new EntryId(id));
        return answer.ToOkOrProblem(details => ToEntryInfo(details, call));
    }

    private static RouteHandlerBuilder MapIdList(
        IEndpointRouteBuilder api,
        string pattern,
        Func<CellView, EntryId, Answer<IdSet>> readIds
    )
    {
        return api.MapGet(pattern, ListIds);

        Results<Ok<Page<NamedId>>, ProblemHttpResult> ListIds(CallContext call, int id, [AsParameters] Paging paging)
        {
            var answer = readIds(call.View, new EntryId(id));
            return answer.ToOkOrProblem(ids => paging.TakePage(ids, call));
        }
    }

    /// <summary>This is also false when the caller may not know the answer.</summary>
    private static bool IsVisiblyAdministrator(EntryId id, CellView view)
    {
        if (id == EntryId.Administrators)
        {
            return true;
        }

        var isMember = view.IsMember(id, EntryId.Administrators);
        return isMember.Refusal is null && isMember.Value;
    }

    /// <summary>A user's directory entry is shown only to that user and to auditors.</summary>
    private static LinkInfo? VisibleLinkOf(Entry entry, CellView view)
    {
        if (entry.Link is not { } link)
        {
            return null;
        }

        var maySeeLink = entry.Id.IsGroup || view.MaySeeStateOf(entry.Id);
        return maySeeLink ? new LinkInfo(link.Dn, link.Departed, link.Contested, link.Filter) : null;
    }
}
