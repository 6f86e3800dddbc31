namespace PtsLdap.Web;

/// <summary>The Metrics section of the settings.</summary>
public sealed class MetricsSettings
{
    /// <summary>Where to push the metrics over OTLP/HTTP, such as http://collector:4318/v1/metrics.</summary>
    public string? OtlpUrl { get; set; }

    public TimeSpan OtlpInterval { get; set; } = TimeSpan.FromMinutes(1);

    public IEnumerable<string> Problems()
    {
        if (OtlpUrl is not null && !IsHttpUrl(OtlpUrl))
        {
            yield return "Metrics.OtlpUrl must be a URL such as http://collector:4318/v1/metrics.";
        }

        if (OtlpInterval is { TotalSeconds: < 1 } or { TotalDays: > 1 })
        {
            yield return "Metrics.OtlpInterval must be between 1s and 1d.";
        }
    }

    private static bool IsHttpUrl(string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https";
}
