namespace PtsLdap.Features.Explaining;

/// <summary>Explains to one caller why a user holds a group, or does not.</summary>
public sealed class AccessExplainer(StoreReader store, MembershipHistory history)
{
    public Answer<Explanation> Explain(Caller caller, EntryId user, EntryId group) =>
        new AccessQuestion(store.CellNow, store.Policy, history, caller, user, group).Answer();
}

/// <summary>One caller's question about one user and one group, in one snapshot.</summary>
internal sealed class AccessQuestion(
    Cell cell,
    Policy policy,
    MembershipHistory history,
    Caller caller,
    EntryId user,
    EntryId group
)
{
    private const int MaxChains = 100;

    private readonly CellView _view = new(cell, policy, caller);
    private readonly AccessChains _chains = new(cell, policy, caller, user, group);

    private NamedId User => NamedId.Of(cell, user);

    private NamedId Group => NamedId.Of(cell, group);

    public Answer<Explanation> Answer()
    {
        if (_chains.CheckCaller() is { } refusal)
        {
            return refusal;
        }

        return _chains.HoldsGroup ? ExplainHolding() : ExplainLack();
    }

    private static IEnumerable<Membership> LinksOf(EntryId[] chain) =>
        chain.Zip(chain.Skip(1), (inner, outer) => new Membership(outer, inner));

    private Explanation ExplainHolding()
    {
        var holds = $"{User.Name} holds {Group.Name}";
        if (group.IsImplicitGroup)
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
        var wouldHold = state is not (null or UserState.Active) && WouldHoldIfActive(chains);
        if (state == UserState.Contested && wouldHold)
        {
            var cause = "the user is contested, because another person has the login in the directory";
            return Result(AccessReason.Contested, $"{lacks}: {cause}.", chains);
        }

        if (state == UserState.Departed && wouldHold)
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
    private UserState? VisibleStateOfUser() => _view.MaySeeStateOf(user) ? UserStates.Of(cell.Find(user)!) : null;

    /// <summary>A user who is not active loses the groups of the directory. The other memberships stay, and do not count.</summary>
    private bool WouldHoldIfActive(List<EntryId[]> chains)
    {
        var since = cell.Find(user)!.LinkOrMatch?.Departed ?? DateTime.MinValue;
        return chains.Count > 0 || group.IsImplicitGroup || history.WasRemovedBySync(user, _chains.InsideGroup, since);
    }

    /// <summary>Looks for the chains that the user would have if no membership had expired.</summary>
    private Explanation? ExplainExpiry(string lacks)
    {
        var expiries = history.FindExpiries(cell, _chains.InsideGroup, _chains.AboveUser);
        var visible = expiries.Where(expiry => _view.MaySeeMembership(expiry.Group.Id, expiry.Member.Id));
        foreach (var expiry in visible.OrderByDescending(expiry => expiry.Until))
        {
            // The search runs with the caller's present rights, which the old membership must not widen.
            var toMember = ShortestChain(user, expiry.Member.Id);
            var fromGroup = ShortestChain(expiry.Group.Id, group);
            EntryId[] chain = [.. toMember, .. fromGroup];
            if (chain.Length - 1 <= policy.CpsReach)
            {
                var cause =
                    $"the membership of {expiry.Member.Name} in {expiry.Group.Name} expired at {TimeText.Show(expiry.Until!.Value)}";
                return Result(AccessReason.Expired, $"{lacks}: {cause}.", [chain], expiry);
            }
        }

        return null;
    }

    private EntryId[] ShortestChain(EntryId from, EntryId to) =>
        new AccessChains(cell, policy, caller, from, to).Shortest()
        ?? throw new InvalidOperationException("A visible chain has vanished.");

    private Explanation? ExplainDepth(string lacks)
    {
        if (_chains.Shortest() is not { } chain)
        {
            return null;
        }

        var cause =
            $"the shortest chain is too deep. It has {chain.Length - 1} links, and only {policy.CpsReach} count";
        return Result(AccessReason.TooDeep, $"{lacks}: {cause}.", [chain]);
    }

    private Explanation ExplainNoMembership(string lacks)
    {
        var mayHideReason = _chains.InsideGroup.Any(id => _view.Membership(id).Refusal is not null);
        var summary = mayHideReason
            ? $"{lacks}. The reason may lie in a group whose privacy flags hide its members from you."
            : $"{lacks}: no membership leads to it.";
        if (VisibleStateOfUser() is UserState.Departed or UserState.Contested)
        {
            summary += " Besides, the user is not active in the directory.";
        }
        if (_chains.InsideGroup.Any(id => id.IsImplicitGroup && id != group))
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
        var additions = history.FindAdditions([.. chains.SelectMany(LinksOf)]);
        var described = chains.ConvertAll(chain => LinksOf(chain).Select(Describe).ToList());
        return new Explanation(User, Group, _chains.HoldsGroup, reason, summary, described);

        ChainLink Describe(Membership link)
        {
            var addition = additions.GetValueOrDefault(link);
            var hasExpired = expiry?.Group.Id == link.Group && expiry.Member.Id == link.Member;
            var until = hasExpired ? expiry!.Until : cell.Ends.Find(link.Group, link.Member);
            return new ChainLink(
                NamedId.Of(cell, link.Member),
                NamedId.Of(cell, link.Group),
                addition?.Actor,
                addition?.Time,
                until,
                hasExpired
            );
        }
    }
}
