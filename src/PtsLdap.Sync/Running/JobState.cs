namespace PtsLdap.Sync;

/// <summary>What a job's latest run left unsolved. It is replaced whole, so that any thread may read it.</summary>
internal sealed record JobState(IReadOnlyList<Trouble> Troubles, Hold? Hold)
{
    public IReadOnlyList<string> Notes { get; init; } = [];
}
