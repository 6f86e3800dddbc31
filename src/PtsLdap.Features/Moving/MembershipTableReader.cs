namespace PtsLdap.Features.Moving;

/// <summary>
/// Tries the rows of a <see cref="MembershipTable"/>, each against the cell that those before it leave.
/// </summary>
/// <param name="now">The time from which a length such as 90d counts.</param>
internal sealed class MembershipTableReader(MembershipTableLayout layout, Cell start, Policy policy, DateTimeOffset now)
{
    private readonly List<AddMember> _additions = [];
    private readonly List<SetMembershipEnd> _changedEnds = [];
    private readonly List<string> _problems = [];
    private readonly Dictionary<Membership, DateTime?> _endsInTable = [];
    private Cell _cell = start;
    private int _presentCount;

    public MembershipRows Read()
    {
        if (layout.Ambiguity is { } ambiguity)
        {
            return new MembershipRows([], Present: 0, [ambiguity]);
        }

        foreach (var row in layout.Table.Rows.Where(row => row.Number > layout.HeaderRow))
        {
            if (FindUnreadPart(row) is { } problem)
            {
                _problems.Add($"row {row.Number}: {problem}");
                continue;
            }

            var group = FindEntry(row, layout.GroupColumn, column: "group", expected: "group");
            var member = FindEntry(row, layout.MemberColumn, column: "member", expected: "user or group");
            if (group is not null && member is not null && TryRow(row, group.Id, member.Id) is { } refusal)
            {
                _problems.Add($"row {row.Number}: {refusal.Reason}");
            }
        }

        return new MembershipRows(_additions, _presentCount, _problems) { ChangedEnds = _changedEnds };
    }

    private static string DescribeUnknownName(CsvRow row, string name, string column, string expected)
    {
        var trimmedName = SpreadsheetNames.Trim(name);
        if (trimmedName.Length == 0)
        {
            return $"row {row.Number}: the {column} is missing.";
        }

        var problem = $"row {row.Number}: no {expected} is named {trimmedName}.";
        return SpreadsheetNames.IsUtf8(name) ? problem : $"{problem} The file is not UTF-8; save it as CSV UTF-8.";
    }

    /// <summary>Looks for what reading the known columns of a row would miss.</summary>
    private string? FindUnreadPart(CsvRow row)
    {
        foreach (var (column, field) in row.Fields.Index())
        {
            if (HoldsFurtherRows(field))
            {
                return "a quote is not closed, so the rows after it would be lost.";
            }

            var text = SpreadsheetNames.Trim(field);
            var hasHeading = SpreadsheetNames.Trim(layout.Headings.ElementAtOrDefault(column) ?? "").Length > 0;
            if (hasHeading || text.Length == 0 || column == layout.GroupColumn || column == layout.MemberColumn)
            {
                continue;
            }

            return $"{text} stands in a column without a heading. Put each member into a row of its own, "
                + "or give the columns headings, such as group, member, until and note.";
        }

        return null;
    }

    private bool HoldsFurtherRows(string field)
    {
        var laterLines = field.Split('\n').Skip(1).Select(line => line.Split(layout.Table.Delimiter));
        var groupNames = laterLines
            .Where(cells => cells.Length > Math.Max(layout.GroupColumn, layout.MemberColumn))
            .Select(cells => cells[layout.GroupColumn]);
        return groupNames.Any(name => SpreadsheetNames.FindEntry(_cell, name.Trim('"')) is { Id.IsGroup: true });
    }

    private Entry? FindEntry(CsvRow row, int index, string column, string expected)
    {
        var name = row.FieldOrEmpty(index);
        var entry = SpreadsheetNames.FindEntry(_cell, name);
        if (entry is null)
        {
            _problems.Add(DescribeUnknownName(row, name, column, expected));
        }

        return entry;
    }

    private Refusal? TryRow(CsvRow row, EntryId group, EntryId member)
    {
        var presentEnd = _cell.Ends.Find(group, member);
        var end = ReadEnd(row, presentEnd);
        if (end.IsRefused(out var refusal))
        {
            return refusal;
        }

        var membership = new Membership(group, member);
        if (!_endsInTable.TryAdd(membership, end.Value) && _endsInTable[membership] != end.Value)
        {
            return new Refusal(RefusalCode.BadArgument, "An earlier row gives this membership another end.");
        }

        if (!_cell.MembersOf(group).Contains(member))
        {
            return Try(new AddMember(group, member) { Until = end.Value }, _additions);
        }

        _presentCount++;
        return end.Value == presentEnd ? null : Try(new SetMembershipEnd(group, member, end.Value), _changedEnds);
    }

    /// <summary>An empty field leaves an end as it is. Only the word "never" clears one.</summary>
    private Answer<DateTime?> ReadEnd(CsvRow row, DateTime? presentEnd)
    {
        var text = layout.UntilColumn is { } column ? SpreadsheetNames.Trim(row.FieldOrEmpty(column)) : "";
        return text.Length == 0 ? Answer.Of(presentEnd) : TimeText.ParseEnd(text, now, DateTimeKind.Local);
    }

    private Refusal? Try<TCommand>(TCommand command, List<TCommand> accepted)
        where TCommand : Command
    {
        var decision = command.Decide(_cell, policy, Caller.Superuser);
        if (decision.IsRefused(out var refusal))
        {
            return refusal;
        }

        accepted.Add(command);
        _cell = decision.Value.After;
        return null;
    }
}
