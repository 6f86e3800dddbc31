using PtsLdap.Features.Moving;

namespace PtsLdap.Web.Naming;

/// <summary>Reads a pasted table with headings, such as the console's own download. Each row is one piece.</summary>
internal sealed class PastedTable(CsvTable table)
{
    private readonly ColumnKind[] _kinds = Array.ConvertAll(table.FirstRow.Fields, TableHeadings.KindOf);

    private readonly bool _hasLogins =
        table.FirstRow.Fields is ["name", "id", "kind", ..]
        || table.FirstRow.Fields.Any(heading => TableHeadings.KindOf(heading) == ColumnKind.Member);

    /// <summary>Null unless the text begins with headings. A list of logins such as "mail, ana" does not.</summary>
    public static PastedTable? Find(string text, NameFinder names)
    {
        var table = CsvTable.Find(text, IsHeader);
        var isAtTop = table?.Rows.TakeWhile(row => row.Number < table.FirstRow.Number).All(IsAboutFile) == true;
        return isAtTop && table!.RowsBelowFirst.Any() ? new PastedTable(table) : null;

        bool IsHeader(string[] fields) =>
            fields.Any(field => TableHeadings.KindOf(field) is ColumnKind.Member or ColumnKind.Person)
            && fields.All(field =>
                TableHeadings.KindOf(field) != ColumnKind.Unknown
                || names.FindExactly(field, standsAlone: false) is null
            )
            && fields.Any(field => names.FindExactly(field, standsAlone: false) is null)
            && !fields.Any(field => field.Any(char.IsDigit) && TableHeadings.KindOf(field) != ColumnKind.Unknown);

        static bool IsAboutFile(CsvRow row) => row.Fields[0] is ['#', ..] or ['s', 'e', 'p', '=', ..];
    }

    public Answer<List<Piece>> Read(NameFinder names)
    {
        if (FindProblem() is { } problem)
        {
            return new Refusal(RefusalCode.BadArgument, $"The table is not read: {problem}");
        }

        return table.RowsBelowFirst.Select(row => PieceOf(row, names)).ToList();
    }

    private string? FindProblem()
    {
        if (_kinds.Count(kind => kind == ColumnKind.End) > 1)
        {
            return "two columns hold ends. Keep one.";
        }

        if (table.RowsBelowFirst.SelectMany(row => FieldsOf(row, ColumnKind.Group)).Distinct().Count() > 1)
        {
            return "it is about several groups. Paste only the rows of this one.";
        }

        var withoutHeading = table.RowsBelowFirst.FirstOrDefault(row =>
            row.Fields.Where((_, column) => table.FirstRow.FieldOrEmpty(column) == "").Any(field => field != "")
        );
        return withoutHeading is null
            ? TableHeadings.FindUnknownColumn(table)
            : $"row {withoutHeading.Number} has a field without a heading.";
    }

    private Piece PieceOf(CsvRow row, NameFinder names)
    {
        var text = string.Join(", ", row.Fields.Where(field => field != ""));
        var fields = FieldsOf(row, ColumnKind.Member).Concat(FieldsOf(row, ColumnKind.Person)).ToList();

        // Beside a column of logins, the other fields need no lookup.
        var isLoginFirst =
            _hasLogins && fields is [var first, ..] && names.FindExactly(first, standsAlone: false) is not null;
        var named = fields
            .Take(isLoginFirst ? 1 : fields.Count)
            .Select(field => names.Find(field, standsAlone: fields.Count == 1));
        return PastedLine.RowOf(text, named) with
        {
            End = FieldsOf(row, ColumnKind.End).SingleOrDefault(""),
            IsExact = isLoginFirst,
        };
    }

    private IEnumerable<string> FieldsOf(CsvRow row, ColumnKind kind) =>
        row.Fields.Where((field, column) => field != "" && _kinds.ElementAtOrDefault(column) == kind);
}
