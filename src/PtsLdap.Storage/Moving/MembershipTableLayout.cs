namespace PtsLdap.Storage.Moving;

/// <summary>Where the groups and the members are in the text of a <see cref="MembershipTable"/>.</summary>
/// <param name="HeaderRow">The number of the row with the headings, or 0 if there is none.</param>
/// <param name="GroupColumn">The index of the column with the groups, counted from 0.</param>
/// <param name="MemberColumn">The index of the column with the members.</param>
internal sealed record MembershipTableLayout(string Delimiter, int HeaderRow, int GroupColumn, int MemberColumn)
{
    // Titles and notes may come before the header, so the search goes through this many rows.
    private const int RowsSearched = 50;

    private static readonly string[] Delimiters = [",", ";", "\t", "|"];
    private static readonly string[] GroupHeadings = ["group", "groups", "groupname"];
    private static readonly string[] MemberHeadings = ["member", "members", "membername", "user", "users", "username"];
    private static readonly string[] UntilHeadings = ["until", "validuntil", "expires", "expiry", "ends", "enddate"];

    /// <summary>The index of the column with the ends of the memberships, if a heading names one.</summary>
    public int? UntilColumn { get; init; }

    /// <summary>The fields of the header, or none if there is no header.</summary>
    public IReadOnlyList<string> Headings { get; init; } = [];

    /// <summary>Says which headings compete for the same meaning, or gives null if each is clear.</summary>
    public string? Ambiguity
    {
        get
        {
            var rivals = new[] { GroupHeadings, MemberHeadings, UntilHeadings }
                .Select(known => Headings.Where(heading => known.Contains(LowercaseLettersOf(heading))).ToList())
                .FirstOrDefault(matching => matching.Count > 1);
            return rivals is null
                ? null
                : $"row {HeaderRow}: the columns {string.Join(" and ", rivals)} have the same meaning. "
                    + "Keep one, with one membership in each row, and rename the others.";
        }
    }

    /// <summary>Finds the layout from the first rows. Null if the text is no table of groups and members.</summary>
    public static MembershipTableLayout? Detect(string text, Cell cell)
    {
        var samples = Delimiters.Select(delimiter => Sample.Read(text, delimiter)).ToList();
        foreach (var sample in samples)
        {
            if (FindHeader(sample) is { } layout)
            {
                return layout;
            }
        }

        // In a table without a header, the group comes first.
        foreach (var sample in samples)
        {
            if (sample.Rows.Any(row => BeginsWithGroup(row, cell)))
            {
                return new MembershipTableLayout(sample.Delimiter, HeaderRow: 0, GroupColumn: 0, MemberColumn: 1);
            }
        }

        return null;
    }

    /// <summary>The rows below the header that are not blank.</summary>
    public IEnumerable<CsvRow> ReadDataRows(string text) =>
        CsvRow.ReadAll(text, Delimiter).Where(row => row.Number > HeaderRow && !IsBlank(row));

    private static MembershipTableLayout? FindHeader(Sample sample)
    {
        foreach (var row in sample.Rows)
        {
            var headings = row.Fields.Select(LowercaseLettersOf).ToList();
            var groupColumn = headings.FindIndex(GroupHeadings.Contains);
            var memberColumn = headings.FindIndex(MemberHeadings.Contains);
            if (groupColumn >= 0 && memberColumn >= 0)
            {
                var untilColumn = headings.FindIndex(UntilHeadings.Contains);
                return new MembershipTableLayout(sample.Delimiter, row.Number, groupColumn, memberColumn)
                {
                    Headings = row.Fields,
                    UntilColumn = untilColumn >= 0 ? untilColumn : null,
                };
            }
        }

        return null;
    }

    private static string LowercaseLettersOf(string field) =>
        string.Concat(field.Where(char.IsLetter)).ToLowerInvariant();

    private static bool BeginsWithGroup(CsvRow row, Cell cell) =>
        row.Fields.Length >= 2 && SpreadsheetNames.FindEntry(cell, row.Fields[0]) is { Id.IsGroup: true };

    private static bool IsBlank(CsvRow row) => row.Fields.All(field => SpreadsheetNames.Trim(field).Length == 0);

    /// <summary>The first rows of a text, split at one of the possible delimiters.</summary>
    private sealed record Sample(string Delimiter, List<CsvRow> Rows)
    {
        public static Sample Read(string text, string delimiter) =>
            new(delimiter, [.. CsvRow.ReadAll(text, delimiter).Take(RowsSearched)]);
    }
}
