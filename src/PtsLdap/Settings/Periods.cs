using System.Globalization;
using System.Text.RegularExpressions;

namespace PtsLdap;

/// <summary>Lengths and points of time, as people write them.</summary>
internal static partial class Periods
{
    public const string Form = "a length of time such as 500ms, 30s, 5m, 12h, 30d or 00:05:00";

    /// <summary>A hundred years. A much greater length would lead to a date before the year 1.</summary>
    private const int MaxDaysAgo = 36_500;

    /// <summary>Reads a length of time. A bare number is not accepted, because nobody could tell its unit.</summary>
    public static TimeSpan? TryParse(string text)
    {
        var match = WithUnit().Match(text);
        if (!match.Success)
        {
            return TryParseHoursMinutesSeconds(text);
        }

        var secondsPerUnit = match.Groups["unit"].Value switch
        {
            "ms" => 0.001,
            "s" => 1,
            "m" => TimeSpan.SecondsPerMinute,
            "h" => TimeSpan.SecondsPerHour,
            _ => TimeSpan.SecondsPerDay,
        };
        var count = double.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture);
        return TimeSpan.FromSeconds(count * secondsPerUnit);
    }

    /// <summary>
    /// Reads a point of time. The text is a date or a time in ISO 8601, which is local unless it has a zone.
    /// Or it is a length of time, which means that long ago.
    /// </summary>
    public static DateTimeOffset ParsePoint(string text)
    {
        // A text such as 14:00:00 is a valid length, but the user probably means a time of day.
        var looksLikeTimeOfDay = text.Contains(':');
        if (!looksLikeTimeOfDay && TryParse(text) is { Days: < MaxDaysAgo } ago)
        {
            return TimeProvider.System.GetUtcNow() - ago;
        }

        if (TryParseIso8601(text) is { } point)
        {
            return point;
        }

        throw new UserException(
            $"'{text}' is not a time. "
                + "Write 2030-01-31, 2030-01-31T14:00, 2030-01-31T14:00Z, or how long ago, such as 2h or 7d."
        );
    }

    public static string Show(DateTime utc) => utc.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    private static TimeSpan? TryParseHoursMinutesSeconds(string text)
    {
        var hasThreeParts = text.Count(':'.Equals) == 2;
        if (!hasThreeParts)
        {
            return null;
        }

        return TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var length) ? length : null;
    }

    private static DateTimeOffset? TryParseIso8601(string text)
    {
        // The framework would also accept 01/02/2030, which means different days in different countries.
        if (!IsoDate().IsMatch(text))
        {
            return null;
        }

        var isValid = DateTimeOffset.TryParse(
            text,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeLocal,
            out var point
        );
        return isValid ? point : null;
    }

    [GeneratedRegex(@"^(?<count>[0-9]{1,6}(\.[0-9]+)?) ?(?<unit>ms|s|m|h|d)\z")]
    private static partial Regex WithUnit();

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex IsoDate();
}
