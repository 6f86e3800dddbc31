namespace PtsLdap.Features.Reviews;

/// <summary>Says which groups must be reviewed, and by when. It checks nobody's rights.</summary>
public sealed class ReviewCalendar(KeyValueStore values, TimeProvider time)
{
    internal const string SchedulesTopic = "review-schedules";

    // The items of these two are the serials of groups.
    internal const string ConfirmationsTopic = "reviews";
    internal const string StartsTopic = "review-starts";

    // A review opens this long before it is due, or halfway if the period is short.
    private const double NoticeDays = 14;

    /// <summary>The reviews of those among some entries that a schedule covers, in the same order.</summary>
    public List<ReviewStatus> Of(IEnumerable<Entry> entries, Cell cell)
    {
        var covered = CoveredAmong(entries);
        if (covered.Count == 0)
        {
            return [];
        }

        var serials = covered.ConvertAll(pair => pair.Group.Serial);
        var starts = values.Read(StartsTopic, serials);
        var confirmations = ConfirmationsOf(serials);
        var now = time.GetUtcNow().UtcDateTime;
        return covered.ConvertAll(pair => StatusOf(pair.Group, pair.Days));

        ReviewStatus StatusOf(Entry group, int days)
        {
            var last = confirmations.GetValueOrDefault(group.Serial);
            var start = starts.TryGetValue(group.Serial, out var stored) ? Parse<DateTime>(stored) : now;

            // A confirmation from long before the schedule began must not make the group overdue at once.
            var isRecent = last is not null && last.At.AddDays(days) > start;
            var due = (isRecent ? last!.At : start).AddDays(days);
            var opens = isRecent ? due.AddDays(-Math.Min(NoticeDays, days / 2.0)) : DateTime.MinValue;
            return new ReviewStatus(
                NamedId.Of(group.Ref),
                NamedId.Of(cell, group.Owner),
                days,
                due,
                StateAt(now, opens, due),
                last
            );
        }
    }

    internal static string ToStored<T>(T value) => JsonSerializer.Serialize(value, JournalRecord.Json);

    internal List<ReviewSchedule> Schedules() => [.. values.Read(SchedulesTopic).Values.Select(Parse<ReviewSchedule>)];

    internal Dictionary<int, ConfirmedReview> ConfirmationsOf(List<int> serials) =>
        values.Read(ConfirmationsTopic, serials).ToDictionary(row => row.Key, row => Parse<ConfirmedReview>(row.Value));

    /// <summary>Notes from when each group has been waiting for its first review, which is when a schedule first covers it.</summary>
    internal Task NoteStartsAsync(Cell cell)
    {
        var serials = CoveredAmong(cell.Entries).ConvertAll(pair => pair.Group.Serial);
        var newSerials = serials.Count == 0 ? [] : serials.Except(values.Read(StartsTopic, serials).Keys);
        var now = ToStored(time.GetUtcNow().UtcDateTime);
        return values.WriteAsync(newSerials.Select(serial => (StartsTopic, serial, (string?)now)), needsLease: false);
    }

    /// <summary>Only the end of a schedule forgets a start. An owner who renames a group and back gains no time.</summary>
    internal Task ForgetStartsAsync(ReviewSchedule ended, Cell cell)
    {
        var groups = cell.Entries.Where(ReviewSchedule.CanBeReviewed).Where(ended.Covers).ToList();
        var freed = groups.Except(CoveredAmong(groups).Select(pair => pair.Group));
        return values.WriteAsync(freed.Select(group => (StartsTopic, group.Serial, (string?)null)), needsLease: false);
    }

    private static T Parse<T>(string json) => JsonSerializer.Deserialize<T>(json, JournalRecord.Json)!;

    private static ReviewState StateAt(DateTime now, DateTime opens, DateTime due)
    {
        if (now > due)
        {
            return ReviewState.Overdue;
        }

        return now >= opens ? ReviewState.Open : ReviewState.Confirmed;
    }

    /// <summary>Of several schedules for one group, that with the fewest days counts.</summary>
    private List<(Entry Group, int Days)> CoveredAmong(IEnumerable<Entry> entries)
    {
        var bySerial = Schedules().ToLookup(schedule => schedule.GroupSerial);
        var covered = new List<(Entry Group, int Days)>();
        foreach (var group in bySerial.Count == 0 ? [] : entries.Where(ReviewSchedule.CanBeReviewed))
        {
            var schedules = bySerial[group.Serial].Concat(bySerial[null].Where(pattern => pattern.Covers(group)));
            if (schedules.Min(schedule => (int?)schedule.Days) is { } days)
            {
                covered.Add((group, days));
            }
        }

        return covered;
    }
}
