namespace PtsLdap.Monitoring.Mail;

/// <summary>The memberships that end soon in the groups of one user, as far as that user may see them.</summary>
internal sealed record Digest(Entry Reader, IReadOnlyList<string> Lines, int Count)
{
    private const int MaxLines = 200;

    // A larger group of owners is a crowd, of whom none would feel addressed.
    private const int MaxOwners = 100;

    private static readonly TimeSpan Horizon = TimeSpan.FromDays(7);

    public static List<Digest> Of(Cell cell, Policy policy, DateTime now)
    {
        var endsByGroup = cell.Ends.All.TakeWhile(end => end.Until <= now + Horizon).ToLookup(end => end.Group);
        var groupsByOwner = endsByGroup
            .Select(ends => ends.Key)
            .GroupBy(group => cell.Find(group)?.Owner ?? EntryId.None);
        var groupsByUser = groupsByOwner
            .SelectMany(groups => UsersOf(groups.Key, cell, policy), (groups, user) => (User: user, Groups: groups))
            .GroupBy(owned => owned.User, owned => owned.Groups);
        var digests = new List<Digest>();
        foreach (var ofUser in groupsByUser)
        {
            var view = new CellView(cell, policy, new Caller.OfEntry(ofUser.Key));
            var visible = ofUser.SelectMany(groups => groups).Where(group => view.Membership(group).Refusal is null);
            var ends = visible.SelectMany(group => endsByGroup[group]).OrderBy(end => end.Until).ToList();
            if (ends.Count > 0)
            {
                digests.Add(new Digest(ofUser.Key, [.. ends.Take(MaxLines).Select(LineOf)], ends.Count));
            }
        }

        return digests;

        string LineOf(MembershipEnd end) =>
            $"{TimeText.Show(end.Until)}  {cell.Find(end.Member)?.Name} leaves {cell.Find(end.Group)?.Name}";
    }

    public Letter LetterTo(string address, string sender)
    {
        string[] more = Count > Lines.Count ? [$"and {Count - Lines.Count} more"] : [];
        return new Letter(
            address,
            $"{sender}: memberships of your groups end within a week",
            [
                $"These memberships of groups that you own as {Reader.Name} end by themselves. The times are in UTC.",
                "",
                .. Lines,
                .. more,
                "",
                "To keep one, give it a later end on the group's page in the console.",
            ]
        );
    }

    private static IEnumerable<Entry> UsersOf(EntryId owner, Cell cell, Policy policy)
    {
        var ids = owner.IsGroup ? Nesting.Reach([owner], policy.MembershipReach, cell.MembersOf) : [owner];
        var users = ids.Where(id => id.IsUser).ToList();
        return users.Count > MaxOwners ? [] : users.Select(cell.Find).OfType<Entry>().Where(UserStates.MaySignIn);
    }
}
