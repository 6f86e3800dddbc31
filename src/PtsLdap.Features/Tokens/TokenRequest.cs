namespace PtsLdap.Features.Tokens;

/// <summary>A token that an administrator asks for.</summary>
/// <param name="AsLink">Whether the token can only be traded for a session, once. The session has the same limits.</param>
public sealed record TokenRequest(EntryId User, TimeSpan Lifetime, bool AsLink = false)
{
    private const int MaxGroups = 100;

    public bool ReadOnly { get; init; }

    /// <summary>Whether the token can import ACLs, and do nothing else.</summary>
    public bool ImportsAcls { get; init; }

    /// <summary>The only groups in which the token has its user's rights. Null for no limit.</summary>
    public IReadOnlyList<EntryId>? Groups { get; init; }

    /// <summary>The user who is to hold the token, or the reason why the caller may not issue it.</summary>
    internal Answer<Entry> FindHolder(Cell cell, Policy policy, Caller caller)
    {
        if (new CellView(cell, policy, caller).AdministratorsOnly("issue tokens") is { } denied)
        {
            return denied;
        }

        if (cell.Find(User) is not { } user)
        {
            return Refusal.NoEntry(User);
        }

        var isLocalUser = User.IsUser && User != EntryId.Anonymous && !user.Name.IsForeign;
        if (!isLocalUser)
        {
            return new Refusal(RefusalCode.NotUser, $"{user.Name} is not a local user, so it cannot have a token.");
        }

        if (Lifetime <= TimeSpan.Zero || Lifetime > TokenStore.MaxLifetime)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"A token lives for between a second and {TokenStore.MaxLifetime.Days} days."
            );
        }

        if (ImportsAcls && (AsLink || ReadOnly || Groups is not null))
        {
            return new Refusal(
                RefusalCode.BadArgument,
                "A token that imports ACLs cannot be a link, read-only, or for groups."
            );
        }

        return CheckGroups(cell, policy) ?? TokenRules.CheckState(user) ?? Answer.Of(user);
    }

    /// <summary>Gives null for a token without limits. <see cref="FindHolder"/> must have accepted the request.</summary>
    internal TokenScope? ScopeIn(Cell cell)
    {
        if (ImportsAcls)
        {
            return TokenScope.ForAclImport;
        }

        var serials = Groups?.Distinct().Select(cell.Find).OfType<Entry>().Select(group => group.Serial).ToList();
        return ReadOnly || serials is not null ? new TokenScope(ReadOnly, serials) : null;
    }

    private Refusal? CheckGroups(Cell cell, Policy policy)
    {
        if (Groups is { Count: 0 or > MaxGroups })
        {
            return new Refusal(RefusalCode.BadArgument, $"A token can be limited to between 1 and {MaxGroups} groups.");
        }

        foreach (var id in Groups ?? [])
        {
            if (cell.Find(id) is not { } group)
            {
                return Refusal.NoEntry(id);
            }

            if (!id.IsGroup)
            {
                return new Refusal(RefusalCode.NotGroup, $"{group.Name} is not a group.");
            }

            if (!ReadOnly && TokenScope.CheckMakesNoAdministrator(group, cell, policy) is { } refusal)
            {
                return refusal;
            }
        }

        return null;
    }
}
