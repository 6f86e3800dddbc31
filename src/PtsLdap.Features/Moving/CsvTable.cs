using CsvHelper;
using CsvHelper.Configuration;

namespace PtsLdap.Features.Moving;

/// <summary>A table as a spreadsheet saves it. Titles and notes may come before the table itself.</summary>
/// <param name="FirstRow">The row by which the table was recognised, such as its header.</param>
public sealed record CsvTable(string Text, string Delimiter, CsvRow FirstRow)
{
    private const int LinesSearched = 50;

    /// <summary>The rows that are not blank.</summary>
    public IEnumerable<CsvRow> Rows => Read(Text, Delimiter).Where(row => !row.IsBlank);

    public IEnumerable<CsvRow> RowsBelowFirst => Rows.Where(row => row.Number > FirstRow.Number);

    /// <summary>Gives null if none of the first lines is accepted.</summary>
    /// <param name="isFirstRow">Recognises a row of the table by its fields. That row shows the delimiter.</param>
    public static CsvTable? Find(string text, Func<string[], bool> isFirstRow)
    {
        foreach (var line in text.Split('\n', LinesSearched + 1).Take(LinesSearched))
        {
            using var parser = Open(line, delimiter: null);
            if (parser.Read() && isFirstRow(parser.Record ?? []))
            {
                var firstRow = Read(text, parser.Delimiter).FirstOrDefault(row => isFirstRow(row.Fields));
                return firstRow is null ? null : new CsvTable(text, parser.Delimiter, firstRow);
            }
        }

        return null;
    }

    private static IEnumerable<CsvRow> Read(string text, string delimiter)
    {
        using var parser = Open(text, delimiter);
        for (var number = 1; parser.Read(); number++)
        {
            yield return new CsvRow(number, parser.Record ?? []);
        }
    }

    private static CsvParser Open(string text, string? delimiter)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter ?? ",",
            DetectDelimiter = delimiter is null,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
        };
        return new CsvParser(new StringReader(text), settings);
    }
}

/// <param name="Number">Counts from 1 and includes blank rows, so that it is the number a spreadsheet shows.</param>
public sealed record CsvRow(int Number, string[] Fields)
{
    public bool IsBlank => Fields.All(text => SpreadsheetNames.Trim(text).Length == 0);

    public string FieldOrEmpty(int column) => Fields.ElementAtOrDefault(column) ?? "";
}
