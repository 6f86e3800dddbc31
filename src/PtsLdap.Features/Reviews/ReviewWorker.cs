namespace PtsLdap.Features.Reviews;

/// <summary>Starts the clock for each group that a schedule has come to cover, and reports overdue reviews. It removes nobody.</summary>
public sealed class ReviewWorker(StoreReader store, ReviewCalendar calendar, TimeProvider time, ILogger log)
    : Worker(Check, TimeSpan.FromSeconds(30), time, log)
{
    public const string Check = "check of reviews";

    private const int MaxNamed = 10;

    private volatile Finding _result = Finding.Well(Check, "it has not run yet");

    protected override Finding Result => _result;

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        if (store.Fault is not null)
        {
            return;
        }

        var cell = store.CellNow;
        await calendar.NoteStartsAsync(cell);
        var overdue = calendar.Of(cell.Entries, cell).FindAll(review => review.State == ReviewState.Overdue);
        var names = string.Join(", ", overdue.Take(MaxNamed).Select(review => review.Group.Name));
        _result =
            overdue.Count == 0
                ? Finding.Well(Check, "none is overdue")
                : Finding.Warning(
                    Check,
                    $"The review is overdue for {CountText.Of(overdue.Count, "group")}: {names}. See: ptsldap reviews list"
                );
    }

    protected override bool TakesNodeOutOfService(Exception fault) => false;
}
