namespace PtsLdap.Sync.Publishing.Runs;

/// <summary>The result of planning a partial run. It is <see cref="Planned"/> or <see cref="NeedsFullRead"/>.</summary>
internal record PartialRun
{
    private PartialRun() { }

    /// <summary>Only a read of the whole directory can tell what to do.</summary>
    public static PartialRun NeedsFullRead { get; } = new();

    /// <summary>The partial read was enough, and the run can be carried out.</summary>
    public sealed record Planned(PlannedRun Run) : PartialRun;
}
