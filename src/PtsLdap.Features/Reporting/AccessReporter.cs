using PtsLdap.Features.Reviews;

namespace PtsLdap.Features.Reporting;

/// <summary>Makes the report for auditors.</summary>
public sealed class AccessReporter(StoreReader store, ReviewCalendar calendar, TimeProvider time)
{
    /// <summary>A group's members are worked out only when it is read, so the report never has to fit into memory.</summary>
    public Answer<AccessReport> Make(Caller caller)
    {
        var cell = store.CellNow;
        var policy = store.Policy;
        if (new CellView(cell, policy, caller).AuditorsOnly("read the report") is { } denied)
        {
            return denied;
        }

        var groups = cell.Entries.Where(entry => entry.Id.IsGroup).ToList();
        var control = GroupControl.OfAdministrators(cell, policy);
        var withoutEntry = cell.Entries.Where(entry =>
            entry.Id.IsUser && entry.Id != EntryId.Anonymous && LacksDirectoryEntry(entry)
        );
        var inactiveOwners = groups
            .Select(group => group.Owner)
            .Distinct()
            .Where(owner => !HasActiveUser(owner, cell, policy))
            .ToHashSet();
        return new AccessReport(
            time.GetUtcNow().UtcDateTime,
            AdministratorMakers: [.. control.NamedUsers.Order().Select(cell.Find).OfType<Entry>().Select(UserOf)],
            control.OpenGroup is { } open ? NamedId.Of(open.Ref) : null,
            UsersWithoutDirectoryEntry: [.. withoutEntry.Select(UserOf)],
            [
                .. groups
                    .Where(group => inactiveOwners.Contains(group.Owner))
                    .Select(group => new OwnedGroup(NamedId.Of(group.Ref), NamedId.Of(cell, group.Owner))),
            ],
            groups.Count,
            Describe(groups, cell, policy)
        );
    }

    private static bool LacksDirectoryEntry(Entry user) =>
        user.LinkOrMatch is null or { IsToNobody: true } or { DepartureCause: DepartureCause.Gone };

    private static ReportedUser UserOf(Entry user) => new(NamedId.Of(user.Ref), StateOf(user));

    private static string StateOf(Entry user) => UserStates.Of(user).ToString().ToLowerInvariant();

    private static bool HasActiveUser(EntryId owner, Cell cell, Policy policy)
    {
        var ids = Nesting.Reach([owner], policy.MembershipReach, cell.MembersOf).Append(owner);
        return ids.Any(id =>
            id.IsImplicitGroup || (id.IsUser && cell.Find(id) is { } user && UserStates.MaySignIn(user))
        );
    }

    private IEnumerable<ReportedGroup> Describe(List<Entry> groups, Cell cell, Policy policy)
    {
        var view = new CellView(cell, policy, Caller.Superuser);
        var endsByGroup = cell.Ends.All.ToLookup(
            end => end.Group,
            end => new ReportedEnd(NamedId.Of(cell, end.Member), end.Until)
        );
        var reviews = calendar.Of(groups, cell).ToDictionary(review => review.Group);
        var confirmations = calendar.ConfirmationsOf(groups.ConvertAll(group => group.Serial));
        return groups.Select(group =>
        {
            var review = reviews.GetValueOrDefault(NamedId.Of(group.Ref));
            return new ReportedGroup(
                NamedId.Of(group.Ref),
                NamedId.Of(cell, group.Owner),
                MembersOf(view.EffectiveMembersOf(group.Id).Value),
                [.. endsByGroup[group.Id]],
                confirmations.GetValueOrDefault(group.Serial),
                review?.Due,
                ReviewIsOverdue: review?.State == ReviewState.Overdue
            );
        });

        List<ReportedMember> MembersOf(EffectiveMembers members) =>
            [
                .. members
                    .Users.Select(cell.Find)
                    .OfType<Entry>()
                    .Select(user => new ReportedMember(
                        NamedId.Of(user.Ref),
                        StateOf(user),
                        members.Through.TryGetValue(user.Id, out var inner) ? NamedId.Of(cell, inner) : null
                    )),
            ];
    }
}
