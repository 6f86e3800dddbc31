using PtsLdap.Features.Explaining;
using PtsLdap.Storage.Writing;

namespace PtsLdap.Features.Reviews;

/// <summary>Shows a group's members to its managers, and takes their confirmation.</summary>
public sealed class GroupReviews(
    StoreReader store,
    StoreWriter writer,
    ReviewCalendar calendar,
    MembershipHistory history
)
{
    public const int MembersPerPart = 500;

    public static Refusal Outdated { get; } =
        new(
            RefusalCode.Inconsistent,
            "The members have changed since you saw this list, so nothing was confirmed or removed. Look at it again."
        )
        {
            IsOutdated = true,
        };

    /// <summary>The reviews of the groups that the caller manages, the oldest group first.</summary>
    /// <param name="ofAllGroups">Whether an auditor gets those of all groups.</param>
    public List<ReviewStatus> StatusFor(Caller caller, bool ofAllGroups)
    {
        var cell = store.CellNow;
        var view = new CellView(cell, store.Policy, caller);
        var seesAll = view.ReadsAsAdministrator || (ofAllGroups && view.IsAuditor);
        var groups = seesAll
            ? cell.Entries
            : view.GroupsThatCallerManages()
                .All.Select(cell.Find)
                .OfType<Entry>()
                .Where(view.Manages)
                .OrderBy(group => group.Serial);
        return calendar.Of(groups, cell);
    }

    /// <param name="skip">How many members earlier parts have listed.</param>
    public Answer<ReviewList> List(EntryId id, int skip, Caller caller)
    {
        var cell = store.CellNow;
        var view = new CellView(cell, store.Policy, caller);
        var found = FindManaged(id, cell, view);
        if (found.IsRefused(out var refusal))
        {
            return refusal;
        }

        var members = cell.MembersOf(id);
        var inOrder = members
            .Select(cell.Find)
            .OfType<Entry>()
            .OrderByDescending(HasLeft)
            .ThenBy(member => $"{member.Name}", StringComparer.Ordinal);
        var part = inOrder.Skip(skip).Take(MembersPerPart).ToList();
        var additions = history.FindAdditions(part.ConvertAll(member => new Membership(id, member.Id)));
        var listed = Math.Max(skip, 0) + part.Count;
        return new ReviewList(
            NamedId.Of(found.Value.Ref),
            view.MembersVersion(id).Value,
            members.Count,
            calendar.Of([found.Value], cell).SingleOrDefault(),
            part.ConvertAll(Describe),
            Next: listed < members.Count ? listed : null
        );

        bool HasLeft(Entry member) =>
            UserStates.Of(member) != UserState.Active
            && member.Id.IsUser
            && (view.MaySeeStateOf(member.Id) || view.SeesAsSuspended(member.Id));

        ReviewedMember Describe(Entry member)
        {
            var addition = additions.GetValueOrDefault(new Membership(id, member.Id));
            return new ReviewedMember(
                NamedId.Of(member.Ref),
                HasLeft(member),
                addition?.Actor,
                addition?.Time,
                cell.Ends.Find(id, member.Id)
            );
        }
    }

    /// <summary>Removes some members and confirms the rest in one commit, if the members are still those that were shown.</summary>
    public Task<Answer<ConfirmedReview>> ConfirmAsync(EntryId id, ReviewVerdict verdict, Origin origin) =>
        writer.SubmitAsync(origin, batch =>
        {
            var answer = Confirm(batch, id, verdict, origin);
            if (answer.IsRefused(out var refusal))
            {
                writer.NoteRefusal(
                    batch,
                    ChangeFormat.Refused("ConfirmReview", refusal, NamedId.Of(batch.Cell, id)),
                    origin
                );
            }

            return answer;
        });

    private static Answer<Entry> FindManaged(EntryId id, Cell cell, CellView view)
    {
        if (cell.Find(id) is not { } group || !ReviewSchedule.CanBeReviewed(group))
        {
            return new Refusal(RefusalCode.NoEntry, $"No group with members of its own has the id {id}.");
        }

        return view.Manages(group)
            ? group
            : Refusal.Denied("Only those who may list and remove a group's members can review it.");
    }

    private static Answer<ConfirmedReview> Confirm(Batch batch, EntryId id, ReviewVerdict verdict, Origin origin)
    {
        var view = new CellView(batch.Cell, batch.Policy, origin.Caller);
        var found = FindManaged(id, batch.Cell, view);
        if ((found.Refusal ?? origin.Caller.Scope?.Refusal) is { } denied)
        {
            return denied;
        }

        if (view.MembersVersion(id).Value != verdict.Version)
        {
            return Outdated;
        }

        var before = batch.Cell.MembersOf(id).Count;
        if (verdict.Remove is [_, ..])
        {
            var removal = verdict.RemovalsFrom(id).Decide(batch.Cell, batch.Policy, origin.Caller);
            if (removal.IsRefused(out var refusal))
            {
                return refusal;
            }

            batch.Accept(removal.Value, origin);
        }

        // The reviewer may just have left the group, and with it the right to list it.
        var version = new CellView(batch.Cell, batch.Policy, Caller.Superuser).MembersVersion(id).Value;
        var members = batch.Cell.MembersOf(id).Count;
        var reviewer = new NamedId(view.CallerId?.Value, origin.Caller.Name);
        var confirmed = new ConfirmedReview(batch.Time, reviewer, members, Removed: before - members, version);
        var audited = new
        {
            confirmed.Members,
            confirmed.Removed,
            ShownVersion = verdict.Version,
            confirmed.Version,
        };
        batch.Note(new AuditEvent(JournalEvent.ReviewConfirmed, NamedId.Of(found.Value.Ref), After: audited), origin);
        KeyValueStore.WriteIn(
            batch,
            ReviewCalendar.ConfirmationsTopic,
            found.Value.Serial,
            ReviewCalendar.ToStored(confirmed)
        );
        return confirmed;
    }
}
