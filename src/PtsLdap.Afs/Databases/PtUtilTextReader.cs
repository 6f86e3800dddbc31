using System.Text.RegularExpressions;

namespace PtsLdap.Afs.Databases;

/// <summary>Reads a cell from the text that <see cref="PtUtilText"/> describes.</summary>
internal sealed partial class PtUtilTextReader(string text)
{
    public const int MaxEntryLineLength = 1_000;

    /// <summary>What pt_util prints as the name of an id that has no entry.</summary>
    private const string UnknownName = "(null)";

    private readonly ImportedCellBuilder _builder = new() { OnlyGroupsListMemberships = true };
    private readonly List<MemberLine> _memberLines = [];
    private Entry? _latestEntry;
    private int _lineNumber;

    public static bool IsEntryLine(string line) =>
        line.Length <= MaxEntryLineLength && EntryLinePattern().IsMatch(line.TrimEnd());

    public ImportedCell Read()
    {
        foreach (var range in text.AsSpan().Split('\n'))
        {
            _lineNumber++;
            ReadLine(text.AsSpan(range).TrimEnd(), range.Start.Value);
        }

        if (_latestEntry is null)
        {
            throw BadLine(_lineNumber, "the file holds no entry");
        }

        CheckMemberNames();
        return _builder.Build(maxIds: null);
    }

    private static InvalidDataException BadLine(int lineNumber, string problem)
    {
        var fullStop = problem.EndsWith('?') ? "" : ".";
        return new InvalidDataException($"line {lineNumber}: {problem}{fullStop}");
    }

    [GeneratedRegex(
        @"^\s*(?<name>\S(.*?\S)?)\s+(?<flags>-?[0-9]+)/(?<quota>-?[0-9]+)"
            + @"\s+(?<id>-?[0-9]+)\s+(?<owner>-?[0-9]+)\s+(?<creator>-?[0-9]+)\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex EntryLinePattern();

    /// <param name="start">Where the line begins in the text.</param>
    private void ReadLine(ReadOnlySpan<char> line, int start)
    {
        if (line.IsEmpty)
        {
            return;
        }

        // Most lines by far are members, so that form is tried first, and without a regular expression.
        if (TryReadMember(line, start))
        {
            return;
        }

        if (TryReadEntry(line))
        {
            return;
        }

        var isAboveFirstEntry = _latestEntry is null;
        var isComment = line.TrimStart().StartsWith('#');
        if (!isAboveFirstEntry && !isComment)
        {
            throw BadLine(
                _lineNumber,
                "this is neither 'name flags/quota id owner creator' nor an indented 'name id'. Is the file cut short?"
            );
        }

        _builder.Warnings.Add($"Line {_lineNumber} is no entry, and is passed over.");
    }

    private bool TryReadMember(ReadOnlySpan<char> line, int start)
    {
        var isIndented = char.IsWhiteSpace(line[0]);
        var lastGap = line.LastIndexOfAny(' ', '\t');
        if (_latestEntry is null || !isIndented || lastGap <= 0)
        {
            return false;
        }

        // An entry's line may be indented too, and it also ends in a number.
        if (line.Contains('/') && IsEntryLine(line.ToString()))
        {
            return false;
        }

        if (!int.TryParse(line[lastGap..], CultureInfo.InvariantCulture, out var id))
        {
            return false;
        }

        if (!_latestEntry.Id.IsGroup)
        {
            throw BadLine(_lineNumber, "a member stands under no group");
        }

        var member = new EntryId(id);
        _builder.ListedByGroups.Add(new Membership(_latestEntry.Id, member));
        _memberLines.Add(new MemberLine(_lineNumber, new Range(start, start + lastGap), member));
        return true;
    }

    private bool TryReadEntry(ReadOnlySpan<char> line)
    {
        if (line.Length > MaxEntryLineLength)
        {
            return false;
        }

        var match = EntryLinePattern().Match(line.ToString());
        if (!match.Success)
        {
            return false;
        }

        _latestEntry = ParseEntry(match.Groups);
        _builder.Entries.Add(_latestEntry, $"line {_lineNumber}");
        return true;
    }

    private Entry ParseEntry(GroupCollection fields)
    {
        var flags = ParseNumber(fields["flags"]);
        var quota = ParseNumber(fields["quota"]);
        var id = new EntryId(ParseNumber(fields["id"]));
        var owner = new EntryId(ParseNumber(fields["owner"]));
        var creator = new EntryId(ParseNumber(fields["creator"]));
        if (EntryName.TryParse(fields["name"].Value) is not { } name)
        {
            throw BadLine(_lineNumber, $"the name is longer than {EntryName.MaxBytes} bytes, or holds a NUL");
        }

        var entry = new Entry(id, name, Serial: 0, owner, creator).WithFlags(flags, quota);

        // The text has no foreign count. A user with a quota gets the count that a new user gets.
        var isUserWithQuota = id.IsUser && entry.GroupQuota is not null;
        return isUserWithQuota ? entry with { ForeignCount = Entry.DefaultGroupQuota } : entry;
    }

    private int ParseNumber(Capture digits)
    {
        if (!int.TryParse(digits.ValueSpan, CultureInfo.InvariantCulture, out var value))
        {
            throw BadLine(_lineNumber, $"{digits.Value} is too large");
        }

        return value;
    }

    /// <summary>Checks that each member's name agrees with its id.</summary>
    /// <remarks>A line that is cut short within the id would otherwise make someone else a member.</remarks>
    private void CheckMemberNames()
    {
        var namesById = new Dictionary<EntryId, string?>();
        foreach (var line in _memberLines)
        {
            if (!namesById.TryGetValue(line.Member, out var entryName))
            {
                var entry = _builder.Entries.Find(line.Member) ?? Cell.Initial.Find(line.Member);
                entryName = entry?.Name.ToString().Trim();
                namesById[line.Member] = entryName;
            }

            var givenName = text.AsSpan(line.Name).Trim();
            if (givenName.Equals(entryName ?? UnknownName, StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            var problem = entryName is null
                ? "has no line of its own. Dump the database with pt_util -user -group -members"
                : $"is given the id {line.Member}, which is that of {entryName}";
            throw BadLine(line.Number, $"the member {givenName} {problem}");
        }
    }

    /// <summary>A member's line, kept until every entry is known.</summary>
    /// <param name="Name">Where the member's name stands in the text.</param>
    private readonly record struct MemberLine(int Number, Range Name, EntryId Member);
}
