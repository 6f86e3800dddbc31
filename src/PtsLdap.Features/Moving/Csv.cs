using CsvHelper;

namespace PtsLdap.Features.Moving;

/// <summary>Writes CSV that a spreadsheet can open safely.</summary>
public sealed class Csv : IDisposable
{
    private readonly CsvWriter _writer;

    public Csv(Stream to, params string[] headings)
    {
        // This encoding writes a byte-order mark, which is what tells a spreadsheet that the text is UTF-8.
        var text = new StreamWriter(to, Encoding.UTF8, leaveOpen: true);
        _writer = new CsvWriter(text, CultureInfo.InvariantCulture);
        Write(headings);
    }

    public static Csv OfJournal(Stream to) =>
        new(
            to,
            "seq",
            "time",
            "event",
            "actor",
            "door",
            "address",
            "entry",
            "entry id",
            "other",
            "other id",
            "summary",
            "before",
            "after"
        );

    /// <summary>
    /// Whether a text is written behind an apostrophe. That is done if a spreadsheet would take the text for a formula,
    /// or if the text itself begins with an apostrophe.
    /// </summary>
    public static bool NeedsApostrophe(string text)
    {
        var trimmed = text.AsSpan().TrimStart();
        var beginsLikeFormula = trimmed is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        var beginsWithApostrophe = trimmed is ['\'', ..];
        var beginsWithTabOrReturn = text is ['\t' or '\r', ..];
        return beginsLikeFormula || beginsWithApostrophe || beginsWithTabOrReturn;
    }

    public void Write(JournalRecord row) =>
        Write(
            row.Seq,
            row.Time.ToString("O", CultureInfo.InvariantCulture),
            $"{row.Event}",
            row.Actor.Name,
            $"{row.Source}",
            row.Address,
            row.Entry?.Name,
            row.Entry?.Id,
            row.Other?.Name,
            row.Other?.Id,
            Narrative.Of(row),
            row.Before?.GetRawText(),
            row.After?.GetRawText()
        );

    /// <summary>Writes one row, so that a spreadsheet reads numbers as numbers and texts as texts.</summary>
    public void Write(params object?[] cells)
    {
        foreach (var value in cells)
        {
            if (value is string text)
            {
                // A text is always in quotes, so that a spreadsheet which splits at semicolons cannot find a formula
                // inside a name.
                var field = NeedsApostrophe(text) ? $"'{text}" : text;
                _writer.WriteField(field, shouldQuote: true);
            }
            else
            {
                _writer.WriteField(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "", shouldQuote: false);
            }
        }

        _writer.NextRecord();
    }

    public void Flush() => _writer.Flush();

    public void Dispose() => _writer.Dispose();
}
