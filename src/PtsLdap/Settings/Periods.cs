using PtsLdap.Platform;
using PtsLdap.Storage;

namespace PtsLdap.Settings;

/// <summary>Lengths and points of time, as people write them in settings and on the command line.</summary>
internal static class Periods
{
    public const string Form = "a length of time such as 500ms, 30s, 5m, 12h, 30d or 00:05:00";

    public static TimeSpan? TryParse(string text) => TimeText.TryParseLength(text) ?? TryParseHoursMinutesSeconds(text);

    /// <summary>
    /// Reads a point of time. The text is a date or a time in ISO 8601, which is local unless it has a zone.
    /// Or it is a length of time, which means that long ago.
    /// </summary>
    public static DateTimeOffset ParsePoint(string text)
    {
        // A text such as 14:00:00 is a valid length, but the user probably means a time of day.
        var looksLikeTimeOfDay = text.Contains(':');
        if (!looksLikeTimeOfDay && TryParse(text) is { Days: < TimeText.MaxDays } ago)
        {
            return TimeProvider.System.GetUtcNow() - ago;
        }

        if (TimeText.TryParsePoint(text, DateTimeKind.Local) is { } point)
        {
            return point;
        }

        throw new UserException(
            $"'{text}' is not a time. "
                + "Write 2030-01-31, 2030-01-31T14:00, 2030-01-31T14:00Z, or how long ago, such as 2h or 7d."
        );
    }

    public static string Show(DateTime utc) => TimeText.Show(utc);

    private static TimeSpan? TryParseHoursMinutesSeconds(string text)
    {
        var hasThreeParts = text.Count(':'.Equals) == 2;
        if (!hasThreeParts)
        {
            return null;
        }

        return TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var length) ? length : null;
    }
}
