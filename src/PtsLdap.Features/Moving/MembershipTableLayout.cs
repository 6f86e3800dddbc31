namespace PtsLdap.Features.Moving;

/// <summary>Where the groups and the members are in the text of a <see cref="MembershipTable"/>.</summary>
/// <param name="HeaderRow">The number of the row with the headings, or 0 if there is none.</param>
/// <param name="GroupColumn">The index of the column with the groups, counted from 0.</param>
/// <param name="MemberColumn">The index of the column with the members.</param>
internal sealed record MembershipTableLayout(CsvTable Table, int HeaderRow, int GroupColumn, int MemberColumn)
{
    /// <summary>The index of the column with the ends of the memberships, if a heading names one.</summary>
    public int? UntilColumn { get; init; }

    /// <summary>The fields of the header, or none if there is no header.</summary>
    public IReadOnlyList<string> Headings { get; init; } = [];

    /// <summary>Says which headings are unknown or compete for the same meaning, or gives null if each is clear.</summary>
    public string? Ambiguity
    {
        get
        {
            var rivals = new[] { ColumnKind.Group, ColumnKind.Member, ColumnKind.End }
                .Select(kind => Headings.Where(heading => TableHeadings.KindOf(heading) == kind).ToList())
                .FirstOrDefault(matching => matching.Count > 1);
            if (rivals is not null)
            {
                return $"row {HeaderRow}: the columns {string.Join(" and ", rivals)} have the same meaning. "
                    + "Keep one, with one membership in each row, and rename the others.";
            }

            return HeaderRow > 0 ? TableHeadings.FindUnknownColumn(Table) : null;
        }
    }

    /// <summary>Finds the layout from the first rows. Null if the text is no table of groups and members.</summary>
    public static MembershipTableLayout? Detect(string text, Cell cell)
    {
        if (CsvTable.Find(text, IsHeader) is { } table)
        {
            var headings = table.FirstRow.Fields;
            var untilColumn = ColumnOf(ColumnKind.End, headings);
            return new MembershipTableLayout(
                table,
                table.FirstRow.Number,
                ColumnOf(ColumnKind.Group, headings),
                ColumnOf(ColumnKind.Member, headings)
            )
            {
                Headings = headings,
                UntilColumn = untilColumn >= 0 ? untilColumn : null,
            };
        }

        // In a table without a header, the group comes first.
        var withoutHeader = CsvTable.Find(text, fields => BeginsWithGroup(fields, cell));
        return withoutHeader is null
            ? null
            : new MembershipTableLayout(withoutHeader, HeaderRow: 0, GroupColumn: 0, MemberColumn: 1);
    }

    private static bool IsHeader(string[] fields) =>
        ColumnOf(ColumnKind.Group, fields) >= 0 && ColumnOf(ColumnKind.Member, fields) >= 0;

    private static int ColumnOf(ColumnKind kind, string[] headings) =>
        Array.FindIndex(headings, heading => TableHeadings.KindOf(heading) == kind);

    private static bool BeginsWithGroup(string[] fields, Cell cell) =>
        fields.Length >= 2 && SpreadsheetNames.FindEntry(cell, fields[0]) is { Id.IsGroup: true };
}
