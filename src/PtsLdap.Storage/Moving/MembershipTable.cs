using System.Globalization;
using System.Text;
using CsvHelper;
using CsvHelper.Configuration;

namespace PtsLdap.Storage;

/// <param name="Additions">The memberships that the cell lacks.</param>
/// <param name="Present">How many rows the cell has already.</param>
/// <param name="Problems">What is wrong, by row.</param>
public sealed record MembershipRows(IReadOnlyList<AddMember> Additions, int Present, IReadOnlyList<string> Problems);

/// <summary>A table of group and member, as a spreadsheet saves it.</summary>
public static class MembershipTable
{
    // Titles and notes may stand above the header, but not without end.
    private const int HeaderWithin = 50;

    private static readonly string[] GroupHeadings = ["group", "groups", "groupname"];
    private static readonly string[] MemberHeadings = ["member", "members", "membername", "user", "users", "username"];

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
        var layouts = ((string[])[",", ";", "\t", "|"])
            .Select(delimiter => (Delimiter: delimiter, Top: Rows(text, delimiter).Take(HeaderWithin).ToList()))
            .ToList();
        var layout = layouts
            .Select(guess => Header(guess.Delimiter, guess.Top))
            .Concat(layouts.Select(guess => Headless(guess.Delimiter, guess.Top, cell)))
            .FirstOrDefault(found => found is not null);
        if (layout is null)
        {
            return null;
        }

        var (additions, present, problems) = (new List<AddMember>(), 0, new List<string>());
        foreach (
            var (number, cells) in Rows(text, layout.Delimiter)
                .Where(row => row.Number > layout.HeaderRow && row.Cells.Any(value => Clean(value).Length > 0))
        )
        {
            var (group, member) = (
                cells.ElementAtOrDefault(layout.Group) ?? "",
                cells.ElementAtOrDefault(layout.Member) ?? ""
            );
            if ((Find(cell, group), Find(cell, member)) is not ({ } outer, { } inner))
            {
                problems.AddRange(
                    new[] { (Kind: "group", Name: group), (Kind: "member", Name: member) }
                        .Where(part => Find(cell, part.Name) is null)
                        .Select(part => Unknown(number, part.Kind, part.Name))
                );
            }
            else if (cell.MembersOf(outer.Id).Contains(inner.Id))
            {
                present++;
            }
            else if (
                new AddMember(outer.Id, inner.Id) is var addition
                && addition.Decide(cell, policy, Caller.Superuser) is var decided
                && decided.IsRefused(out var refusal)
            )
            {
                problems.Add($"row {number}: {refusal.Reason}");
            }
            else
            {
                cell = Accept(addition, decided.Value);
            }
        }

        return new MembershipRows(additions, present, problems);

        Cell Accept(AddMember addition, Decision decision)
        {
            additions.Add(addition);
            return decision.After;
        }
    }

    private static string Unknown(int row, string kind, string name) =>
        Clean(name).Length == 0
            ? $"row {row}: the {kind} is missing."
            : $"row {row}: no {(kind == "group" ? kind : "user or group")} is named {Clean(name)}.{(TextFile.FirstUndecodedLine(name) is null ? "" : " The file is not UTF-8; save it as CSV UTF-8.")}";

    private static string Clean(string value) => value.Trim().Trim('\uFEFF', '\u200B').Trim();

    private static Layout? Header(string delimiter, List<(int Number, string[] Cells)> top) =>
        top.Select(row =>
                (
                    row.Number,
                    Headings: row.Cells.Select(cell => string.Concat(cell.Where(char.IsLetter)).ToLowerInvariant())
                        .ToList()
                )
            )
            .Select(row => new Layout(
                delimiter,
                row.Number,
                row.Headings.FindIndex(GroupHeadings.Contains),
                row.Headings.FindIndex(MemberHeadings.Contains)
            ))
            .FirstOrDefault(layout => layout is { Group: >= 0, Member: >= 0 });

    /// <summary>Without a header, the group comes first.</summary>
    private static Layout? Headless(string delimiter, List<(int Number, string[] Cells)> top, Cell cell) =>
        top.Any(row => row.Cells is [var first, _, ..] && Find(cell, first) is { Id.IsGroup: true })
            ? new Layout(delimiter, 0, 0, 1)
            : null;

    /// <summary>
    /// The entry whose name a cell holds: exactly, or else without what spreadsheets and typists
    /// add. Only a name that exists is ever chosen.
    /// </summary>
    private static Entry? Find(Cell cell, string value) =>
        Spellings(value)
            .Select(EntryName.TryParse)
            .Select(name => name is { IsEmpty: false } valid ? cell.Find(valid) : null)
            .FirstOrDefault(entry => entry is not null);

    private static IEnumerable<string> Spellings(string value)
    {
        if (value is ['\'', .. var quoted] && Csv.NeedsApostrophe(quoted))
        {
            yield return quoted;
        }

        yield return value;

        // Western spreadsheets save "CSV" in Windows-1252, and Macs write accents as separate characters.
        var text = Clean(
            TextFile.FirstUndecodedLine(value) is null
                ? value
                : CodePagesEncodingProvider.Instance.GetEncoding(1252)?.GetString(EntryName.Encode(value)) ?? value
        );
        text = (text is ['=', '"', .. var formula, '"'] ? formula : text.TrimStart('\''))
            .Replace('\uFFFE', '\uFFFD')
            .Normalize();
        yield return EntryName.Lower(text);
        yield return text.ToLowerInvariant();
    }

    private static IEnumerable<(int Number, string[] Cells)> Rows(string text, string delimiter)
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
            yield return (number, parser.Record ?? []);
        }
    }

    private sealed record Layout(string Delimiter, int HeaderRow, int Group, int Member);
}
