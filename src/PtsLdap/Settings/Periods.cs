using System.Globalization;
using System.Text.RegularExpressions;

namespace PtsLdap;

/// <summary>Lengths and points of time, as people write them.</summary>
internal static partial class Periods
{
    public const string Form = "a length of time such as 500ms, 30s, 5m, 12h, 30d or 00:05:00";

    /// <summary>A bare number is refused: nobody could tell its unit.</summary>
    public static TimeSpan? TryParse(string text)
    {
        if (WithUnit().Match(text) is not { Success: true } match)
        {
            return
                text.Count(':'.Equals) == 2
                && TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var span)
                ? span
                : null;
        }

        var unit = match.Groups["unit"].Value switch
        {
            "ms" => 0.001,
            "s" => 1,
            "m" => 60,
            "h" => 3_600,
            _ => 86_400,
        };
        return TimeSpan.FromSeconds(double.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture) * unit);
    }

    /// <summary>A date or time in ISO 8601, local unless it says otherwise; or a length of time, meaning that long ago.</summary>
    public static DateTimeOffset PointOf(string text) =>
        TryParse(text) is { Days: < 36_500 } ago && !text.Contains(':') ? TimeProvider.System.GetUtcNow() - ago
        : IsoDate().IsMatch(text)
        && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeLocal, out var point)
            ? point
        : throw new UserException(
            $"'{text}' is not a time. Write 2030-01-31, 2030-01-31T14:00, 2030-01-31T14:00Z, or how long ago, such as 2h or 7d."
        );

    public static string Show(DateTime utc) => utc.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?<count>[0-9]{1,6}(\.[0-9]+)?) ?(?<unit>ms|s|m|h|d)\z")]
    private static partial Regex WithUnit();

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex IsoDate();
}
