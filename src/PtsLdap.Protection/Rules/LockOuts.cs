namespace PtsLdap.Protection.Rules;

/// <summary>Finds the steps that the rules allow, but that lock people out.</summary>
public static class LockOuts
{
    /// <summary>Gives a sentence for each danger of a decision that has not been carried out.</summary>
    /// <param name="view">The cell before it, as the caller may see it.</param>
    public static List<string> Of(Cell before, Decision decision, Policy policy, CellView view)
    {
        var after = decision.After;
        var emptied = decision
            .Changes.OfType<MemberRemoved>()
            .Select(removal => removal.Group.Id)
            .Distinct()
            .SelectMany(group => Nesting.Reach([group], policy.MembershipReach, before.GroupsOf).Append(group))
            .Distinct()
            .Where(group => after.OwnedBy(group).Count > 0 && view.Membership(group).Refusal is null)
            .Where(group => HasUser(group, before, policy, view) && !HasUser(group, after, policy, view))
            .Select(after.Find)
            .OfType<Entry>();
        return
        [
            .. emptied.Select(DescribeEmptied),
            .. decision.Changes.SelectMany(change => DangersOf(change, after, policy, view)),
        ];
    }

    private static string DescribeEmptied(Entry group)
    {
        if (group.Id == EntryId.Administrators)
        {
            return "No administrator will be left. The only way back in is -localauth on a server.";
        }

        var owned = group.Owner == group.Id ? "itself" : "other groups";
        return $"{group.Name} owns {owned}, and will have no member left. Only an administrator can then manage that.";
    }

    private static IEnumerable<string> DangersOf(Change change, Cell after, Policy policy, CellView view)
    {
        var (old, entry) = change switch
        {
            EntryCreated created => (null, created.Entry),
            EntryUpdated updated => (updated.Before, updated.After),
            _ => (default(Entry), default(Entry)),
        };
        if (entry is null)
        {
            yield break;
        }

        if (entry.Name != old?.Name && AclNames.ProblemOf(entry.Name, entry.Id) != AclNameProblem.None)
        {
            yield return $"ACLs cannot carry the name '{entry.Name}' safely: it has a space, or reads as an id or an option. "
                + "An ACL that has it may become impossible to change.";
        }

        if (
            old is not null
            && entry.Owner != old.Owner
            && after.Find(entry.Owner) is { } owner
            && CannotAct(owner, after, policy, view)
        )
        {
            var state = owner.Id.IsUser ? "has left, or is suspended" : "has no members";
            yield return $"{owner.Name} {state}. Only an administrator can then manage {entry.Name}.";
        }
    }

    private static bool CannotAct(Entry owner, Cell cell, Policy policy, CellView view) =>
        owner.Id.IsUser
            ? IsKnownToBeOut(owner, view)
            : view.Membership(owner.Id).Refusal is null && !HasUser(owner.Id, cell, policy, view);

    private static bool HasUser(EntryId group, Cell cell, Policy policy, CellView view) =>
        group.IsImplicitGroup
        || Nesting
            .Reach([group], policy.MembershipReach, cell.MembersOf)
            .Select(cell.Find)
            .Any(member =>
                member is not null && (member.Id.IsUser ? !IsKnownToBeOut(member, view) : member.Id.IsImplicitGroup)
            );

    private static bool IsKnownToBeOut(Entry user, CellView view) =>
        view.MaySeeStateOf(user.Id) ? !UserStates.MaySignIn(user) : view.SeesAsSuspended(user.Id);
}
