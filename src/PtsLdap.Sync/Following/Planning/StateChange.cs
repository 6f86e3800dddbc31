namespace PtsLdap.Sync.Following.Planning;

/// <summary>A new link or match for an entry, which records another state.</summary>
internal sealed record StateChange(LinkedEntry Before, DirectoryLink After)
{
    public bool IsReturn => UserStates.Of(Before.Link) != UserState.Active && UserStates.Of(After) == UserState.Active;

    public string Reason =>
        After switch
        {
            { Contested: true } => "another entry has the login",
            { Departed: null } => "the entry is in use",
            { DepartureCause: DepartureCause.Disabled } => "the account is disabled, or has ended",
            { DepartureCause: DepartureCause.LeftFilter } => "the entry no longer matches the filter",
            _ => "the entry is gone",
        };

    /// <summary>Its line of the diff.</summary>
    public string Describe(Policy policy)
    {
        var label = Before.Entry.Label();
        var andContested = After.Contested ? ", and is contested" : "";
        if (Before.Link.Departed != After.Departed)
        {
            return After.Departed is null ? $"~ {label} returns{andContested}" : $"- {label} departs{andContested}";
        }

        if (Before.Link.Contested != After.Contested)
        {
            return After.Contested ? $"~ {label} is contested" : $"~ {label} is no longer contested";
        }

        if (Before.Link.DepartureCause == After.DepartureCause)
        {
            return $"~ {label} is at {After.Dn}";
        }

        var isSuspended = UserStates.IsSuspended(Before.Entry.WithLinkOrMatch(After), policy);
        return isSuspended ? $"- {label} has departed, and has no rights" : $"~ {label} has departed";
    }
}
