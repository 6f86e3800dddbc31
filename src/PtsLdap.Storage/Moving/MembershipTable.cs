namespace PtsLdap.Storage;

/// <summary>Reads and writes a table with a group and a member in each row, as a spreadsheet saves it.</summary>
public static class MembershipTable
{
    public static void Write(Cell cell, Stream to)
    {
        using var csv = new Csv(to, "group", "member", "group id", "member id");
        foreach (var group in cell.Entries)
        {
            foreach (var member in cell.MembersOf(group.Id))
            {
                csv.Write(group.Name.ToString(), cell.Find(member)?.Name.ToString(), group.Id.Value, member.Value);
            }
        }
    }

    /// <summary>Reads the table, and tries each row against the rules. Null if the text is no such table.</summary>
    public static MembershipRows? Read(string text, Cell cell, Policy policy)
    {
        if (MembershipTableLayout.Detect(text, cell) is not { } layout)
        {
            return null;
        }

        var additions = new List<AddMember>();
        var presentCount = 0;
        var problems = new List<string>();
        foreach (var row in layout.ReadDataRows(text))
        {
            var groupName = row.FieldOrEmpty(layout.GroupColumn);
            var memberName = row.FieldOrEmpty(layout.MemberColumn);
            var group = SpreadsheetNames.FindEntry(cell, groupName);
            var member = SpreadsheetNames.FindEntry(cell, memberName);
            if (group is null)
            {
                problems.Add(DescribeUnknownName(row, groupName, column: "group", expected: "group"));
            }

            if (member is null)
            {
                problems.Add(DescribeUnknownName(row, memberName, column: "member", expected: "user or group"));
            }

            if (group is null || member is null)
            {
                continue;
            }

            if (cell.MembersOf(group.Id).Contains(member.Id))
            {
                presentCount++;
                continue;
            }

            var addition = new AddMember(group.Id, member.Id);
            var decision = addition.Decide(cell, policy, Caller.Superuser);
            if (decision.IsRefused(out var refusal))
            {
                problems.Add($"row {row.Number}: {refusal.Reason}");
                continue;
            }

            // Each later row is tried against a cell that has this membership.
            additions.Add(addition);
            cell = decision.Value.After;
        }

        return new MembershipRows(additions, presentCount, problems);
    }

    private static string DescribeUnknownName(CsvRow row, string name, string column, string expected)
    {
        var trimmedName = SpreadsheetNames.Trim(name);
        if (trimmedName.Length == 0)
        {
            return $"row {row.Number}: the {column} is missing.";
        }

        var problem = $"row {row.Number}: no {expected} is named {trimmedName}.";
        var isUtf8 = TextFile.FirstUndecodedLine(name) is null;
        return isUtf8 ? problem : $"{problem} The file is not UTF-8; save it as CSV UTF-8.";
    }
}
