using System.Text.RegularExpressions;

namespace PtsLdap.Runtime;

/// <summary>Lengths and points of time, as people write them.</summary>
public static partial class TimeText
{
    /// <summary>The end of a membership that has none.</summary>
    public const string Never = "never";

    /// <summary>A hundred years. A much greater length would lead to a date that cannot be stored.</summary>
    public const int MaxDays = 36_500;

    public const string LengthForm = "a length of time such as 500ms, 30s, 5m, 12h, 30d or 00:05:00";

    /// <summary>
    /// Reads a number with a unit, such as 90d. A bare number is not accepted: nobody could tell its unit.
    /// </summary>
    public static TimeSpan? TryParseLength(string text)
    {
        var match = WithUnit().Match(text);
        if (!match.Success)
        {
            return null;
        }

        var secondsPerUnit = match.Groups["unit"].Value switch
        {
            "ms" => 0.001,
            "s" => 1,
            "m" or "min" => TimeSpan.SecondsPerMinute,
            "h" => TimeSpan.SecondsPerHour,
            _ => TimeSpan.SecondsPerDay,
        };
        var count = double.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture);
        return TimeSpan.FromSeconds(count * secondsPerUnit);
    }

    /// <summary>Reads what <see cref="LengthForm"/> describes.</summary>
    public static TimeSpan? TryParseLengthOrClock(string text)
    {
        if (text.Count(':'.Equals) != 2)
        {
            return TryParseLength(text);
        }

        return TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out var length) ? length : null;
    }

    /// <summary>Reads a date or a time, which is local unless it has a zone, or a length that says how long ago.</summary>
    /// <exception cref="ExplainedException">The text is neither.</exception>
    public static DateTimeOffset ParsePast(string text, DateTimeOffset now)
    {
        if (TryParseLength(text) is { Days: < MaxDays } ago)
        {
            return now - ago;
        }

        return TryParsePoint(text, DateTimeKind.Local)
            ?? throw new ExplainedException(
                $"'{text}' is not a time. "
                    + "Write 2030-01-31, 2030-01-31T14:00, 2030-01-31T14:00Z, or how long ago, such as 2h or 7d."
            );
    }

    /// <summary>Reads a date or a time in ISO 8601. A date stands for the start of that day.</summary>
    /// <param name="zone">Whether a text without a zone is in UTC, or in this machine's local time.</param>
    public static DateTimeOffset? TryParsePoint(string text, DateTimeKind zone)
    {
        // The framework would also accept 01/02/2030, which means different days in different countries.
        if (!IsoDate().IsMatch(text))
        {
            return null;
        }

        var style = zone == DateTimeKind.Utc ? DateTimeStyles.AssumeUniversal : DateTimeStyles.AssumeLocal;
        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, style, out var point) ? point : null;
    }

    /// <summary>
    /// Reads the end of a membership: a date, a time, a length from now, or "never", which gives null.
    /// </summary>
    /// <inheritdoc cref="TryParsePoint"/>
    public static Answer<DateTime?> ParseEnd(string text, DateTimeOffset now, DateTimeKind zone)
    {
        var trimmed = text.Trim();
        if (trimmed.Equals(Never, StringComparison.OrdinalIgnoreCase))
        {
            return Answer.Of<DateTime?>(null);
        }

        if (WithUnit().Match(trimmed).Groups["unit"].Value == "m")
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"'{trimmed}' may mean minutes or months. Write {trimmed}in for minutes, or days such as 180d, or a date."
            );
        }

        var point = TryParseLength(trimmed) is { Days: < MaxDays } length ? now + length : TryParsePoint(trimmed, zone);
        if (point is not { } end)
        {
            return new Refusal(
                RefusalCode.BadArgument,
                $"'{trimmed}' is not a time. Write 2030-01-31, 2030-01-31T14:00, 2030-01-31T14:00Z, "
                    + $"a length such as 12h or 90d, or {Never}."
            );
        }

        if (end <= now)
        {
            return new Refusal(RefusalCode.BadArgument, $"The end, {Show(end.UtcDateTime)}, has passed already.");
        }

        // Every database engine stores whole milliseconds, and so do spreadsheets.
        return Answer.Of<DateTime?>(end.UtcDateTime.AddTicks(-(end.UtcTicks % TimeSpan.TicksPerMillisecond)));
    }

    public static string Show(DateTime utc) => utc.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <summary>Like <see cref="Show"/>, with the milliseconds, so that the text reads back as the same end.</summary>
    public static string ShowExactly(DateTime utc) =>
        utc.ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?<count>[0-9]{1,6}(\.[0-9]+)?) ?(?<unit>ms|s|m|min|h|d)\z")]
    private static partial Regex WithUnit();

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex IsoDate();
}
