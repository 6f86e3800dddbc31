namespace PtsLdap.Protection.Revocation;

/// <summary>
/// The users below some changed memberships, where they are too many to work out at once. One short command can touch a
/// whole cell, so they are looked at only as fast as a file server takes them.
/// </summary>
/// <param name="Members">The users and groups that have joined or left a group.</param>
/// <param name="Cell">The cell after the changes.</param>
/// <param name="Changes">Tells who among the users is touched. If it is null, all count.</param>
public sealed record Sweep(ImmutableHashSet<EntryId> Members, Cell Cell, Policy Policy, ChangedMemberships? Changes)
{
    /// <summary>
    /// The users from whom a chain leads to one of some members. Up to the first changed link, a chain is still in the
    /// cell. Each is found only when it is asked for.
    /// </summary>
    public static IEnumerable<EntryId> UsersBelow(IEnumerable<EntryId> members, Cell cell, Policy policy)
    {
        var seen = new HashSet<EntryId>();
        var level = members;
        for (var depth = 0; depth <= policy.CpsReach; depth++)
        {
            var groups = new List<EntryId>();
            foreach (var id in level.Where(seen.Add))
            {
                if (id.IsGroup)
                {
                    groups.Add(id);
                }
                else
                {
                    yield return id;
                }
            }

            level = groups.SelectMany(cell.MembersOf);
        }
    }

    public IEnumerable<EntryId> Candidates() => UsersBelow(Members, Cell, Policy);

    public bool Touches(EntryId user) => Changes?.Touch(user) ?? true;

    /// <summary>One sweep that does for both. Whoever has left the members in between is flushed for that change.</summary>
    public Sweep Then(Sweep later) => later with { Members = Members.Union(later.Members), Changes = null };
}
