using CsvHelper;
using CsvHelper.Configuration;

namespace PtsLdap.Storage.Moving;

/// <summary>One row of a CSV text.</summary>
/// <param name="Number">Counts from 1 and includes blank rows, so that it is the number a spreadsheet shows.</param>
internal readonly record struct CsvRow(int Number, string[] Fields)
{
    public static IEnumerable<CsvRow> ReadAll(string text, string delimiter)
    {
        var settings = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
        };
        using var parser = new CsvParser(new StringReader(text), settings);
        for (var number = 1; parser.Read(); number++)
        {
            yield return new CsvRow(number, parser.Record ?? []);
        }
    }

    public string FieldOrEmpty(int column) => Fields.ElementAtOrDefault(column) ?? "";
}
