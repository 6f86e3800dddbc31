namespace PtsLdap.Storage;

/// <summary>Reads and writes a table with a group and a member in each row, as a spreadsheet saves it.</summary>
public static class MembershipTable
{
    /// <summary>The column "until" is there only if a membership has an end.</summary>
    public static void Write(Cell cell, Stream to)
    {
        string[] headings = ["group", "member", "group id", "member id", "until"];
        var columns = cell.Ends.Count > 0 ? headings.Length : headings.Length - 1;
        using var csv = new Csv(to, headings[..columns]);
        foreach (var group in cell.Entries)
        {
            foreach (var member in cell.MembersOf(group.Id))
            {
                var until = cell.Ends.Find(group.Id, member) is { } end ? TimeText.ShowExactly(end) : null;
                object?[] fields =
                [
                    group.Name.ToString(),
                    cell.Find(member)?.Name.ToString(),
                    group.Id.Value,
                    member.Value,
                    until,
                ];
                csv.Write(fields[..columns]);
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

        var reader = new MembershipTableReader(layout, cell, policy, TimeProvider.System.GetUtcNow());
        return reader.Read(text);
    }
}
