using PtsLdap.Features.Reviews;

namespace PtsLdap.Monitoring.Mail;

/// <summary>The reviews that wait for one user, and the memberships that end soon in that user's groups.</summary>
internal sealed record Digest(Entry Reader, IReadOnlyList<string> Reviews, IReadOnlyList<string> Ends)
{
    private const int MaxLines = 200;

    // A larger group of owners is a crowd, of whom none would feel addressed.
    private const int MaxOwners = 100;

    private static readonly TimeSpan Horizon = TimeSpan.FromDays(7);

    /// <summary>The lines that a letter has room for.</summary>
    public IEnumerable<string> Lines => Reviews.Take(MaxLines).Concat(Ends.Take(MaxLines));

    public static List<Digest> Of(Cell cell, Policy policy, IEnumerable<ReviewStatus> reviews, DateTime now)
    {
        var endsByGroup = cell.Ends.All.TakeWhile(end => end.Until <= now + Horizon).ToLookup(end => end.Group);
        var waiting = reviews
            .Where(review => review.State != ReviewState.Confirmed)
            .ToDictionary(review => new EntryId(review.Group.Id ?? 0));
        var groups = endsByGroup.Select(ends => ends.Key).Union(waiting.Keys).Select(cell.Find).OfType<Entry>();
        var groupsByUser = groups
            .SelectMany(group => ManagersOf(group, policy), (group, manager) => (Manager: manager, Group: group))
            .GroupBy(managed => managed.Manager, managed => managed.Group)
            .SelectMany(managed => UsersOf(managed.Key, cell, policy), (managed, user) => (User: user, Groups: managed))
            .GroupBy(managed => managed.User, managed => managed.Groups);

        var digests = new List<Digest>();
        foreach (var ofUser in groupsByUser)
        {
            var view = new CellView(cell, policy, new Caller.OfEntry(ofUser.Key));
            var visible = ofUser
                .SelectMany(managed => managed)
                .Distinct()
                .Where(group => view.Membership(group.Id).Refusal is null)
                .ToList();
            var toReview = visible
                .Where(view.Manages)
                .Select(group => waiting.GetValueOrDefault(group.Id))
                .OfType<ReviewStatus>();
            var ends = visible.SelectMany(group => endsByGroup[group.Id]);
            digests.Add(
                new Digest(
                    ofUser.Key,
                    [
                        .. toReview
                            .OrderBy(review => review.Due)
                            .Select(review => $"{review.Group.Name}: {review.DescribeDue()}"),
                    ],
                    [.. ends.OrderBy(end => end.Until).Select(LineOf)]
                )
            );
        }

        return digests.FindAll(digest => digest.Lines.Any());

        string LineOf(MembershipEnd end) =>
            $"{TimeText.Show(end.Until)}  {cell.Find(end.Member)?.Name} leaves {cell.Find(end.Group)?.Name}";
    }

    public Letter LetterTo(string address, string sender)
    {
        var subject =
            Reviews.Count > 0 ? "groups wait for your review" : "memberships of your groups end within a week";
        var reviews = Section(
            $"Please review who is in these groups, which you manage as {Reader.Name}.",
            Reviews,
            "They are under My groups in the console. Nobody is removed unless you say so."
        );
        var ends = Section(
            $"These memberships of groups that you manage as {Reader.Name} end by themselves. The times are in UTC.",
            Ends,
            "To keep one, give it a later end on the group's page in the console."
        );
        return new Letter(address, $"{sender}: {subject}", [.. reviews.Concat(ends).SkipLast(1)]);
    }

    private static string[] Section(string beginning, IReadOnlyList<string> lines, string advice)
    {
        string[] more = lines.Count > MaxLines ? [$"and {lines.Count - MaxLines} more"] : [];
        return lines.Count == 0 ? [] : [beginning, "", .. lines.Take(MaxLines), .. more, "", advice, ""];
    }

    /// <summary>The owner, and the group itself if its flags let its members remove others.</summary>
    private static EntryId[] ManagersOf(Entry group, Policy policy) =>
        policy.FlagsOf(group).AudienceOf(Right.Remove) == Audience.Owner ? [group.Owner] : [group.Owner, group.Id];

    private static IEnumerable<Entry> UsersOf(EntryId manager, Cell cell, Policy policy)
    {
        var ids = manager.IsGroup ? Nesting.Reach([manager], policy.MembershipReach, cell.MembersOf) : [manager];
        var users = ids.Where(id => id.IsUser).ToList();
        return users.Count > MaxOwners ? [] : users.Select(cell.Find).OfType<Entry>().Where(UserStates.MaySignIn);
    }
}
