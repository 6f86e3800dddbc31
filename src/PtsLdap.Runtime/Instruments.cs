using System.Diagnostics.Metrics;

namespace PtsLdap.Runtime;

/// <summary>The metrics that the projects share. No label ever holds the name of a user or a group.</summary>
public static class Instruments
{
    public static Meter Meter { get; } = new("PtsLdap");

    /// <summary>The duration of calls, by interface, operation and result.</summary>
    public static Histogram<double> Calls { get; } =
        Seconds("ptsldap.call.duration", "The time that a call takes to answer.");

    /// <summary>Creates a histogram of durations in seconds.</summary>
    public static Histogram<double> Seconds(string name, string description) =>
        Meter.CreateHistogram(
            name,
            unit: "s",
            description,
            advice: new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
            }
        );

    /// <param name="result">"ok", or the kind of refusal.</param>
    public static void RecordCall(string source, string operation, string result, TimeSpan duration) =>
        Calls.Record(duration.TotalSeconds, Tag("door", source), Tag("operation", operation), Tag("result", result));

    public static KeyValuePair<string, object?> Tag(string name, object value) => new(name, value);
}
