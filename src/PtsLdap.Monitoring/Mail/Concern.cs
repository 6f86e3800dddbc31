namespace PtsLdap.Monitoring.Mail;

/// <summary>Something that needs a person.</summary>
/// <param name="Topic">A few words that stay the same for as long as it lasts.</param>
internal sealed record Concern(string Topic, IReadOnlyList<string> Lines)
{
    /// <summary>Whether it may end by itself within seconds, as an outage may.</summary>
    public bool MayPass { get; init; }

    /// <summary>Changes when there is more to tell, such as another plan or a further conflict.</summary>
    public string Version { get; init; } = "";

    /// <summary>How many things it is about. That some are mended is no news.</summary>
    public int Size { get; init; }
}

/// <summary>What one check of health has found. A topic that is in neither list is unknown just now.</summary>
internal sealed record Observation(IReadOnlyList<Concern> Concerns, IReadOnlyList<string> WellTopics);
