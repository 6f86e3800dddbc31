namespace PtsLdap.Runtime;

/// <summary>A part of the server that knows how its latest work has gone.</summary>
public interface IHealthSource
{
    /// <summary>It answers from memory, on any thread.</summary>
    IEnumerable<Finding> Findings();
}

/// <summary>The health of this node. /readyz, the metrics, the console and the doctor all read it, so they agree.</summary>
public sealed class HealthState(IEnumerable<IHealthSource> parts, IEnumerable<Worker> workers)
{
    public IReadOnlyList<Finding> Findings() => [.. parts.Concat(workers).SelectMany(source => source.Findings())];
}
