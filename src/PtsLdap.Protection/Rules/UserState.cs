namespace PtsLdap.Protection.Rules;

/// <summary>What the directory says about a user's right to act.</summary>
public enum UserState
{
    /// <summary>The user has every right that the cell gives them.</summary>
    Active,

    /// <summary>The user's directory entry is gone or disabled, or has left the filter.</summary>
    Departed,

    /// <summary>Another person can get tickets for the user's name, so the name has no rights anywhere.</summary>
    Contested,
}

/// <summary>
/// The one rule for who may act. The CPS, a file server's lookup of a name, every caller and credential, publishing and
/// the exports all ask it.
/// </summary>
public static class UserStates
{
    public static UserState Of(Entry user) => Of(user.LinkOrMatch);

    /// <param name="link">Null for a user of whom the directory says nothing.</param>
    public static UserState Of(DirectoryLink? link)
    {
        if (link is null)
        {
            return UserState.Active;
        }

        if (link.Contested)
        {
            return UserState.Contested;
        }

        return link.Departed is null ? UserState.Active : UserState.Departed;
    }

    /// <summary>Whether the user has departed. A contested user may have departed too.</summary>
    public static bool HasDeparted(Entry user) => user.Id.IsUser && user.LinkOrMatch?.Departed is not null;

    /// <summary>
    /// Whether a token, a session, a password or a Kerberos ticket of the user is accepted over HTTP.
    /// </summary>
    public static bool MaySignIn(Entry user) => Of(user) == UserState.Active;

    /// <summary>Whether a ticket for the user's name gives the user's rights, here and on file servers.</summary>
    public static bool HasRights(Entry user, Policy policy) =>
        Of(user) switch
        {
            UserState.Active => true,
            UserState.Departed => !policy.SuspendDeparted
                && user.LinkOrMatch?.DepartureCause == DepartureCause.LeftFilter,
            _ => false,
        };

    /// <summary>Whether an entry is a user without rights. A group never is.</summary>
    public static bool IsSuspended(Entry entry, Policy policy) => entry.Id.IsUser && !HasRights(entry, policy);
}
