namespace PtsLdap.Features.Reviews;

/// <summary>Lets administrators ask that groups be reviewed.</summary>
public sealed class ReviewScheduler(StoreReader store, StoreWriter writer, ReviewCalendar calendar)
{
    private const int MaxDays = 3_650;

    public Answer<IReadOnlyList<ScheduledReview>> List(Caller caller)
    {
        if (store.ViewFor(caller).AuditorsOnly("list the schedules of reviews") is { } denied)
        {
            return denied;
        }

        var cell = store.CellNow;
        var ofLiveGroups = calendar.Schedules().Where(schedule => schedule.NameIn(cell) is not null);
        return ofLiveGroups
            .Select(schedule => new ScheduledReview(schedule.NameIn(cell)!, schedule.Days))
            .OrderBy(review => review.Groups, StringComparer.Ordinal)
            .ToList();
    }

    /// <summary>It replaces an earlier request for the same group or pattern.</summary>
    /// <returns>The groups that the request covers today.</returns>
    public async Task<Answer<IReadOnlyList<ReviewStatus>>> ScheduleAsync(ScheduledReview asked, Origin origin)
    {
        var answer = await CheckAsync(asked.Groups, asked.Days, origin);
        if (answer.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (asked.Days is < 1 or > MaxDays)
        {
            return new Refusal(RefusalCode.BadArgument, $"A review can be asked for every 1 to {MaxDays} days.");
        }

        var schedule = answer.Value;
        await WriteAsync(JournalEvent.ReviewScheduled, schedule, ReviewCalendar.ToStored(schedule), origin);
        var cell = store.CellNow;
        await calendar.NoteStartsAsync(cell);
        return calendar.Of(cell.Entries.Where(schedule.Covers), cell);
    }

    public async Task<Answer<ScheduledReview>> UnscheduleAsync(string groups, Origin origin)
    {
        var answer = await CheckAsync(groups, days: 0, origin);
        if (answer.IsRefused(out var refusal))
        {
            return refusal;
        }

        if (calendar.Schedules().Find(stored => stored.Item == answer.Value.Item) is not { } schedule)
        {
            return new Refusal(
                RefusalCode.NoEntry,
                $"No schedule is for exactly {groups}. See: ptsldap reviews schedules"
            );
        }

        await WriteAsync(JournalEvent.ReviewUnscheduled, schedule, stored: null, origin);
        await calendar.ForgetStartsAsync(schedule, store.CellNow);
        return new ScheduledReview(groups, schedule.Days);
    }

    private async Task<Answer<ReviewSchedule>> CheckAsync(string groups, int days, Origin origin) =>
        store.ViewFor(origin.Caller).AdministratorsOnly("ask for reviews") is { } denied
            ? await writer.RefuseAsync("ScheduleReview", denied, origin)
            : ReviewSchedule.Of(groups, days, store.CellNow);

    private Task WriteAsync(JournalEvent kind, ReviewSchedule schedule, string? stored, Origin origin) =>
        writer.WriteAsync(batch =>
        {
            var group = batch.Cell.FindBySerial(schedule.GroupSerial ?? 0);
            batch.Note(
                new AuditEvent(
                    kind,
                    group is null ? null : NamedId.Of(group.Ref),
                    After: new { schedule.Pattern, schedule.Days }
                ),
                origin
            );
            KeyValueStore.WriteIn(batch, ReviewCalendar.SchedulesTopic, schedule.Item, stored);
        });
}
