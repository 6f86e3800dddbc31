namespace PtsLdap.Features.Moving;

/// <summary>Reads and writes a table with a group and a member in each row, as a spreadsheet saves it.</summary>
public static class MembershipTable
{
    /// <summary>Suspended users are left out. The column "until" is there only if a membership has an end.</summary>
    public static void Write(Cell cell, Policy policy, Stream to)
    {
        string[] headings = ["group", "member", "group id", "member id", "until"];
        var columns = cell.Ends.Count > 0 ? headings.Length : headings.Length - 1;
        using var csv = new Csv(to, headings[..columns]);
        foreach (var group in cell.Entries)
        {
            var members = cell.MembersOf(group.Id).Select(cell.Find).OfType<Entry>();
            foreach (var member in members.Where(member => !UserStates.IsSuspended(member, policy)))
            {
                var until = cell.Ends.Find(group.Id, member.Id) is { } end ? TimeText.ShowExactly(end) : null;
                object?[] fields =
                [
                    group.Name.ToString(),
                    member.Name.ToString(),
                    group.Id.Value,
                    member.Id.Value,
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
        return reader.Read();
    }
}
