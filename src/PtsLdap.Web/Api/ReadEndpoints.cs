namespace PtsLdap.Web;

internal static class ReadEndpoints
{
    public static void Map(IEndpointRouteBuilder api)
    {
        api.MapGet("/whoami", (CallContext call, LocalRealms realms, CredentialVerifier credentials) =>
                new Identity(
                    call.View.CallerId?.Value,
                    call.Origin.Caller.Name,
                    call.View.IsAdministrator,
                    realms.CellName,
                    credentials.OffersKerberos,
                    credentials.OffersPasswords
                )
            )
            .WithSummary("Who the caller is, and how one can sign in.");
        api.MapGet("/ids", (CallContext call, LocalRealms realms, string[] name) =>
                new Page<Party>([.. name.Select(text => new Party(IdOf(call, realms, text)?.Value, text))], null)
            )
            .WithSummary("The id of each name; null where there is none.");
        api.MapGet("/names", (CallContext call, int[] id) =>
                call
                    .View.Names()
                    .Reply(_ => new Page<Party>([.. id.Select(value => call.PartyOf(new EntryId(value)))], null))
            )
            .WithSummary("The name of each id; null where there is none.");
        api.MapGet("/max-ids", (CallContext call) => call.View.MaxIds().Reply())
            .WithSummary("The counters from which ids are allocated.");
        api.MapGet(
                "/entries",
                (CallContext call, [AsParameters] Paging paging, bool users = true, bool groups = true) =>
                    call
                        .View.Entries(users, groups, paging.After ?? 0)
                        .Reply(entries =>
                            paging.Take(entries, details => details.Entry.Serial, details => InfoOf(details, call))
                        )
            )
            .WithSummary("All entries, oldest first. For administrators.");
        api.MapGet("/entries/{id:int}", (CallContext call, int id) =>
                call.View.Examine(new EntryId(id)).Reply(details => InfoOf(details, call))
            )
            .WithSummary("One user or group.");

        MapList(api, "membership", "The members of a group, or the groups of a user.", (view, id) =>
            view.Membership(id)
        );
        MapList(api, "groups", "The groups that hold an entry directly.", (view, id) => view.Groups(id));
        MapList(api, "owned", "The groups that an entry owns. The id 0 gives the orphans.", (view, id) =>
            view.Owned(id)
        );
        MapList(api, "cps", "The ids that a file server matches against an ACL for this entry.", (view, id) =>
            view.CpsOf(id)
        );
    }

    public static EntryId? IdOf(CallContext call, LocalRealms realms, string text) =>
        EntryName.TryParse(text) is { } name
            ? call.View.IdOf(name, realms) ?? call.View.IdOf(name.ToLower(), realms)
            : null;

    private static void MapList(
        IEndpointRouteBuilder api,
        string name,
        string summary,
        Func<CellView, EntryId, Answer<IdSet>> read
    ) =>
        api.MapGet($"/entries/{{id:int}}/{name}", (CallContext call, int id, [AsParameters] Paging paging) =>
                read(call.View, new EntryId(id)).Reply(ids => paging.Take(ids, call))
            )
            .WithSummary(summary);

    public static EntryInfo InfoOf(EntryDetails details, CallContext call) =>
        new(
            details.Entry.Id.Value,
            details.Entry.Name.ToString(),
            call.PartyOf(details.Entry.Owner),
            call.PartyOf(details.Entry.Creator),
            details.MembershipCount,
            details.Flags.ToString(),
            details.Entry.GroupQuota ?? 0,
            details.Entry.Id == EntryId.Administrators
                || call.View.IsMember(details.Entry.Id, EntryId.Administrators) is { Refusal: null, Value: true },
            details.Entry.Link is { } link
            && (details.Entry.Id.IsGroup || details.Entry.Id == call.View.CallerId || call.View.IsAdministrator)
                ? new LinkInfo(link.Dn, link.Departed, link.Contested)
                : null
        );
}
