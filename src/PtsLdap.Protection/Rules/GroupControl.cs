namespace PtsLdap.Protection.Rules;

/// <summary>
/// Says who can get into some groups, or put others there: their members, their owners, everyone if a privacy flag
/// allows it, and any chain of these. For system:administrators, that is who can make an administrator.
/// </summary>
/// <remarks>
/// It errs on the safe side. It ignores the depth of nesting and the setting Cell.Restricted, because a change of
/// those settings would make such a chain work.
/// </remarks>
public sealed class GroupControl
{
    private readonly Cell _cell;
    private readonly HashSet<EntryId> _groups = [];
    private readonly HashSet<EntryId> _owningUsers = [];

    private GroupControl(Cell cell, Policy policy, IEnumerable<EntryId> groups)
    {
        _cell = cell;
        var waiting = new Queue<EntryId>(groups);
        while (waiting.TryDequeue(out var id))
        {
            if (cell.Find(id) is not { } group || !_groups.Add(id))
            {
                continue;
            }

            if (AnyoneMayAdd(group, policy) || id.IsImplicitGroup)
            {
                OpenGroup ??= group;
            }

            if (group.Owner.IsUser)
            {
                _owningUsers.Add(group.Owner);
            }
            else
            {
                waiting.Enqueue(group.Owner);
            }

            foreach (var inner in cell.MembersOf(id).Groups)
            {
                waiting.Enqueue(inner);
            }
        }
    }

    /// <summary>A group in the chain that everyone is in or may join, or null if there is none.</summary>
    public Entry? OpenGroup { get; }

    /// <summary>The users who are in control as members or owners.</summary>
    public IEnumerable<EntryId> NamedUsers =>
        _groups.SelectMany(_cell.MembersOf).Where(id => id.IsUser).Union(_owningUsers);

    /// <summary>Who is an administrator, or can make one.</summary>
    public static GroupControl OfAdministrators(Cell cell, Policy policy) =>
        new(cell, policy, [EntryId.Administrators]);

    /// <summary>Who is in one group, or can put others there.</summary>
    public static GroupControl Of(EntryId group, Cell cell, Policy policy) => new(cell, policy, [group]);

    /// <summary>Who is in control of any group whose name begins with system:.</summary>
    public static GroupControl OfSystemGroups(Cell cell, Policy policy) => new(cell, policy, cell.SystemGroups);

    /// <summary>Whether a user is in control, or whether a group gives its members control.</summary>
    public bool Includes(EntryId id) => (id.IsUser && OpenGroup is not null) || Names(id);

    /// <summary>Like <see cref="Includes"/>, but it leaves out those who are in control only as everyone is.</summary>
    public bool Names(EntryId id)
    {
        if (id.IsGroup)
        {
            return _groups.Contains(id);
        }

        return _owningUsers.Contains(id) || _cell.GroupsOf(id).Any(_groups.Contains);
    }

    /// <summary>The flags of a followed group let nobody in, because only the sync changes its members.</summary>
    internal static bool AnyoneMayAdd(Entry group, Policy policy) =>
        group.Link is null && policy.FlagsOf(group).AudienceOf(Right.Add) == Audience.Anyone;
}
