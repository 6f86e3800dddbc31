using System.Globalization;
using CsvHelper;

namespace PtsLdap.Storage;

/// <summary>Writes tables for spreadsheets.</summary>
public sealed class Csv : IDisposable
{
    private readonly CsvWriter _writer;

    /// <summary>The byte-order mark is what tells a spreadsheet that the text is UTF-8.</summary>
    public Csv(Stream to, params string[] headings)
    {
        _writer = new CsvWriter(
            new StreamWriter(to, System.Text.Encoding.UTF8, leaveOpen: true),
            CultureInfo.InvariantCulture
        );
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

    /// <summary>Whether a spreadsheet would take a text for a formula. It is then written behind an apostrophe, as is a text that begins with one.</summary>
    public static bool NeedsApostrophe(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '\'' or '＝' or '＋' or '－' or '＠', ..]
        || text is ['\t' or '\r', ..];

    public void Write(JournalRecord row) =>
        Write(
            row.Seq,
            row.Time.ToString("O", CultureInfo.InvariantCulture),
            $"{row.Event}",
            row.Actor.Name,
            $"{row.Door}",
            row.Address,
            row.Entry?.Name,
            row.Entry?.Id,
            row.Other?.Name,
            row.Other?.Id,
            Narrative.Of(row),
            row.Before?.GetRawText(),
            row.After?.GetRawText()
        );

    /// <summary>Numbers stay numbers, and texts stay texts.</summary>
    public void Write(params object?[] cells)
    {
        // Always in quotes, so that a spreadsheet which splits at semicolons cannot find a formula inside a name.
        foreach (var cell in cells)
        {
            _writer.WriteField(
                cell is string text && NeedsApostrophe(text)
                    ? $"'{text}"
                    : Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
                shouldQuote: cell is string
            );
        }

        _writer.NextRecord();
    }

    public void Flush() => _writer.Flush();

    public void Dispose() => _writer.Dispose();
}
