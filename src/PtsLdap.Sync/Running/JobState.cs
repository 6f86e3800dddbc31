namespace PtsLdap.Sync.Running;

/// <summary>What a job's latest run left unsolved. It is replaced whole, so that any thread may read it.</summary>
internal sealed record JobState(IReadOnlyList<SyncProblem> Problems, Hold? Hold)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Only the counts are kept, because the list may be as long as the directory.</summary>
    public IReadOnlyDictionary<PassedOverKind, int> PassedOverCount { get; private init; } =
        ImmutableDictionary<PassedOverKind, int>.Empty;

    /// <summary>Counts what the run has passed over, and adds a note that says so.</summary>
    public JobState With(IReadOnlyList<PassedOver> passedOver) =>
        WithCounts(passedOver.CountBy(one => one.Kind).ToDictionary());

    /// <inheritdoc cref="With"/>
    public JobState WithCounts(IReadOnlyDictionary<PassedOverKind, int> passedOver)
    {
        if (passedOver.Count == 0)
        {
            return this;
        }

        var counts = passedOver.OrderBy(count => count.Key);
        var phrases = counts.Select(count => $"{count.Value} {NounFor(count.Key, isOne: count.Value == 1)}");
        var note =
            $"Passed over: {string.Join(", ", phrases)}. To list them with the reasons: ptsldap sync passed-over";
        return this with { Notes = [.. Notes, note], PassedOverCount = passedOver };
    }

    public PlanReport ToPlan(
        Direction direction,
        RunCounts counts,
        IReadOnlyList<string> lines,
        IReadOnlyList<PassedOver> passedOver
    ) =>
        new(direction, counts, lines, Problems, Hold?.Summary)
        {
            Notes = With(passedOver).Notes,
            PassedOver = passedOver,
        };

    private static string NounFor(PassedOverKind kind, bool isOne)
    {
        var entries = isOne ? "entry" : "entries";
        var ending = isOne ? "" : "s";
        return kind switch
        {
            PassedOverKind.Member => $"member{ending} of groups",
            PassedOverKind.InnerGroup => $"inner group{ending}",
            PassedOverKind.Referral => $"referral{ending}",
            PassedOverKind.NoName => $"{entries} without a usable name",
            PassedOverKind.FurtherLogin => $"further login{ending}",
            PassedOverKind.NoEntry => $"user{ending} without a directory entry",
            _ => $"{entries} of both a person and a group",
        };
    }
}
