namespace PtsLdap.Storage.Journaling;

/// <summary>
/// The last row that a reader outside the store has dealt with. Its file has one line: the row's number, and its time.
/// </summary>
/// <param name="Time">Tells the row from one that got the same number after a restore. Null if it is not known.</param>
public sealed record JournalMark(long Seq, DateTime? Time)
{
    public static JournalMark Of(JournalRecord record) => new(record.Seq, record.Time);

    /// <summary>Gives null if there is no such file.</summary>
    /// <exception cref="ExplainedException">The file holds something else.</exception>
    public static JournalMark? Read(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        var words = TextFile.Read(path).Split([' ', '\t', '\n'], StringSplitOptions.RemoveEmptyEntries);
        var hasNumber = long.TryParse(
            words.FirstOrDefault(),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out var seq
        );
        var time = words is [_, var timeText] ? TimeText.TryParsePoint(timeText, DateTimeKind.Utc) : null;
        var isWhole = words.Length == 1 || time is not null;
        if (!hasNumber || !isWhole)
        {
            throw new ExplainedException(
                $"{path} does not say where to go on. Write the number of the last row that is dealt with into it, or delete it."
            );
        }

        return new JournalMark(seq, time?.UtcDateTime);
    }

    public void Save(string path) =>
        PrivateFile.Write(path, string.Create(CultureInfo.InvariantCulture, $"{Seq} {Time:O}\n"));
}
