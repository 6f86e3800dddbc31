using PtsLdap.Storage.Journaling;

namespace PtsLdap.Storage.Explaining;

/// <summary>Explains to one caller why a user holds a group, or does not.</summary>
public sealed class AccessExplainer
{
    private const int MaxChains = 100;

    private readonly CellStore _store;
    private readonly Cell _cell;
    private readonly CellView _view;
    private readonly Caller _caller;
    private readonly EntryId _user;
    private readonly EntryId _group;
    private readonly AccessChains _chains;
    private readonly MembershipHistory _history;

    private AccessExplainer(CellStore store, Caller caller, EntryId user, EntryId group)
    {
        _store = store;
        _caller = caller;
        _user = user;
        _group = group;
        _cell = store.CellNow;
        _view = new CellView(_cell, store.Policy, caller);
        _chains = new AccessChains(_cell, store.Policy, caller, user, group);
        _history = new MembershipHistory(store, _cell);
    }

    private NamedId User => NamedId.Of(_cell, _user);

    private NamedId Group => NamedId.Of(_cell, _group);

    public static Answer<Explanation> Explain(CellStore store, Caller caller, EntryId user, EntryId group)
    {
        var explainer = new AccessExplainer(store, caller, user, group);
        if (explainer._chains.CheckCaller() is { } refusal)
        {
            return refusal;
        }

        return explainer._chains.HoldsGroup ? explainer.ExplainHolding() : explainer.ExplainLack();
    }

    private static IEnumerable<Membership> LinksOf(EntryId[] chain) =>
        chain.Zip(chain.Skip(1), (member, group) => new Membership(group, member));

    private Explanation ExplainHolding()
    {
        var holds = $"{User.Name} holds {Group.Name}";
        if (_group.IsImplicitGroup)
        {
            return Result(AccessReason.Implied, $"{holds}, whose members are implied.", chains: []);
        }

        var chains = _chains.WithinReach().Take(MaxChains + 1).ToList();
        var summary = chains.Count switch
        {
            0 => $"{holds}, through groups whose privacy flags hide their members from you.",
            > MaxChains => $"{holds}. These are the {MaxChains} shortest chains.",
            _ => $"{holds}.",
        };
        return Result(AccessReason.Member, summary, [.. chains.Take(MaxChains)]);
    }

    private Explanation ExplainLack()
    {
        var lacks = $"{User.Name} does not hold {Group.Name}";
        var chains = _chains.WithinReach().Take(MaxChains).ToList();
        var state = VisibleStateOfUser();
        if (state == UserState.Contested)
        {
            var cause = "the user is contested, because another person has the login in the directory";
            return Result(AccessReason.Contested, $"{lacks}: {cause}.", chains);
        }

        var takesGroup = UserStates.IsSuspended(_cell.Find(_user)!, _store.Policy) || LeadsThroughFollowedGroup();
        if (state == UserState.Departed && takesGroup)
        {
            var cause = "the user has departed, because the directory entry is gone or disabled";
            return Result(AccessReason.Departed, $"{lacks}: {cause}.", chains);
        }

        if (chains.Count > 0)
        {
            return Result(AccessReason.NoMembership, $"{lacks}: no membership counts just now.", chains);
        }

        return ExplainExpiry(lacks) ?? ExplainDepth(lacks) ?? ExplainNoMembership(lacks);
    }

    /// <summary>A user's state is shown only to auditors, like the user's directory entry.</summary>
    private UserState? VisibleStateOfUser() => _view.MaySeeStateOf(_user) ? UserStates.Of(_cell.Find(_user)!) : null;

    private bool LeadsThroughFollowedGroup() => _chains.InsideGroup.Any(id => _cell.Find(id)?.Link is not null);

    /// <summary>Looks for the chains that the user would have if no membership had expired.</summary>
    private Explanation? ExplainExpiry(string lacks)
    {
        var expiries = _history.FindExpiries(_chains.InsideGroup, _chains.AboveUser);
        var visible = expiries.Where(expiry => _view.MaySeeMembership(expiry.Group.Id, expiry.Member.Id));
        foreach (var expiry in visible.OrderByDescending(expiry => expiry.Until))
        {
            // The search runs with the caller's present rights, which the old membership must not widen.
            var toMember = ShortestChain(_user, expiry.Member.Id);
            var fromGroup = ShortestChain(expiry.Group.Id, _group);
            EntryId[] chain = [.. toMember, .. fromGroup];
            if (chain.Length - 1 <= _store.Policy.CpsReach)
            {
                var cause =
                    $"the membership of {expiry.Member.Name} in {expiry.Group.Name} expired at {TimeText.Show(expiry.Until!.Value)}";
                return Result(AccessReason.Expired, $"{lacks}: {cause}.", [chain], expiry);
            }
        }

        return null;
    }

    private EntryId[] ShortestChain(EntryId from, EntryId to) =>
        new AccessChains(_cell, _store.Policy, _caller, from, to).Shortest()
        ?? throw new InvalidOperationException("A visible chain has vanished.");

    private Explanation? ExplainDepth(string lacks)
    {
        if (_chains.Shortest() is not { } chain)
        {
            return null;
        }

        var cause =
            $"the shortest chain is too deep. It has {chain.Length - 1} links, and only {_store.Policy.CpsReach} count";
        return Result(AccessReason.TooDeep, $"{lacks}: {cause}.", [chain]);
    }

    private Explanation ExplainNoMembership(string lacks)
    {
        var summary = $"{lacks}: no membership leads to it.";
        if (_chains.InsideGroup.Any(id => id.IsImplicitGroup && id != _group))
        {
            summary +=
                " It holds system:anyuser or system:authuser, but file servers do not follow those into other groups.";
        }

        return Result(AccessReason.NoMembership, summary, chains: []);
    }

    private Explanation Result(
        AccessReason reason,
        string summary,
        List<EntryId[]> chains,
        MemberRemoved? expiry = null
    )
    {
        var additions = _history.FindAdditions([.. chains.SelectMany(LinksOf)]);
        var described = chains.ConvertAll(chain => LinksOf(chain).Select(Describe).ToList());
        return new Explanation(User, Group, _chains.HoldsGroup, reason, summary, described);

        ChainLink Describe(Membership link)
        {
            var addition = additions.GetValueOrDefault(link);
            var hasExpired = expiry?.Group.Id == link.Group && expiry.Member.Id == link.Member;
            var until = hasExpired ? expiry!.Until : _cell.Ends.Find(link.Group, link.Member);
            return new ChainLink(
                NamedId.Of(_cell, link.Member),
                NamedId.Of(_cell, link.Group),
                addition?.Actor,
                addition?.Time,
                until,
                hasExpired
            );
        }
    }
}
