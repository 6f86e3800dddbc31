using System.Globalization;
using System.Text.RegularExpressions;

namespace PtsLdap.Afs;

/// <summary>
/// The text of OpenAFS's pt_util: a line <c>name flags/quota id owner creator</c> for each entry,
/// and under a group an indented line <c>name id</c> for each member.
/// </summary>
public static partial class PtUtilText
{
    // A title or pt_util's own remarks may stand above the first entry.
    private const int FirstEntryWithin = 20;
    private const int LongestLine = 1_000;

    public static bool Begins(string text) =>
        text[..Math.Min(text.Length, FirstEntryWithin * LongestLine)]
            .Split('\n')
            .Where(line => line.Trim().Length > 0)
            .Take(FirstEntryWithin)
            .Any(IsEntry);

    /// <exception cref="InvalidDataException">With the line.</exception>
    public static Salvaged Read(string text)
    {
        var salvage = new Salvage { IsOneSided = true };
        var members = new List<(int Line, Range Name)>();
        var (group, number, begun) = ((Entry?)null, 0, false);
        foreach (var range in text.AsSpan().Split('\n'))
        {
            var line = text.AsSpan(range).TrimEnd();
            number++;
            if (line.IsEmpty)
            {
                continue;
            }

            // A member's line is by far the commonest, so it is tried first, and without a pattern.
            var gap = line.LastIndexOfAny(' ', '\t');
            if (
                begun
                && gap > 0
                && char.IsWhiteSpace(line[0])
                && !(line.Contains('/') && IsEntry(line.ToString()))
                && int.TryParse(line[gap..], CultureInfo.InvariantCulture, out var id)
            )
            {
                salvage.ByGroups.Add(
                    new Membership(
                        group is { Id.IsGroup: true } ? group.Id : throw Bad(number, "a member stands under no group"),
                        new EntryId(id)
                    )
                );
                members.Add((number, new Range(range.Start, range.Start.Value + gap)));
            }
            else if (line.Length <= LongestLine && EntryLine().Match(line.ToString()) is { Success: true } match)
            {
                salvage.Add(group = EntryOf(match, number), $"line {number}");
                begun = true;
            }
            else if (!begun || line.TrimStart() is ['#', ..])
            {
                salvage.Note($"Line {number} is no entry, and is passed over.");
            }
            else
            {
                throw Bad(
                    number,
                    "this is neither 'name flags/quota id owner creator' nor an indented 'name id'. Is the file cut short?"
                );
            }
        }

        CheckMembers(salvage, members, text);
        return begun ? salvage.Finish(maxIds: null) : throw Bad(number, "the file holds no entry");
    }

    /// <summary>Writes the cell in an order that <c>pt_util -w</c> can load, and returns what the format or that program cannot keep.</summary>
    public static IReadOnlyList<string> Write(Cell cell, Stream to)
    {
        var losses = new List<string>();
        var written = new HashSet<EntryId>();

        var foreigners = cell.Entries.CountBy(entry => entry.RealmGroup).ToDictionary();

        // pt_util can make a foreign user only after its realm's group. It then adds the user to that group, and charges its quota.
        foreach (
            var entry in cell.Entries.OrderBy(entry =>
                entry.Name.IsForeign
                    ? entry.Id.IsGroup
                        ? 1
                        : 2
                    : entry.Id.IsUser
                        ? 0
                        : 3
            )
        )
        {
            // Owners come before what they own.
            var line = new Stack<Entry>();
            for (
                var next = entry;
                next is not null && written.Add(next.Id);
                next = next.Id.IsGroup ? cell.Find(next.Owner) : null
            )
            {
                line.Push(next);
            }

            foreach (var each in line)
            {
                WriteEntry(each);
            }
        }

        return losses;

        void WriteEntry(Entry entry)
        {
            if (!IsWritable(entry))
            {
                losses.Add($"{entry.Name} is left out: the format cannot hold a name with a space.");
                return;
            }

            if (entry.Owner == EntryId.None)
            {
                losses.Add($"{entry.Name} is an orphan, which pt_util -w gives to its creator.");
            }

            var charge = foreigners.GetValueOrDefault(entry.Id);
            if (charge > 0)
            {
                losses.Add(
                    $"{entry.Name} is written with {charge} more in its quota, which pt_util -w takes off. It calls those users missing, and then adds them."
                );
            }

            WriteLine(
                $"{entry.Name} {Prdb.FlagsOf(entry)}/{Math.Min(int.MaxValue, (entry.GroupQuota ?? 0L) + charge)} {entry.Id} {entry.Owner} {entry.Creator}"
            );
            foreach (var member in cell.MembersOf(entry.Id).Select(cell.Find).OfType<Entry>().Where(IsWritable))
            {
                if (member.Id.IsUser)
                {
                    WriteLine($"   {member.Name, -8} {member.Id}");
                }
                else
                {
                    losses.Add(
                        $"{member.Name} is left out of {entry.Name}: pt_util -w would also put {entry.Name} into {member.Name}."
                    );
                }
            }
        }

        void WriteLine(FormattableString line) =>
            to.Write(EntryName.Encode($"{line.ToString(CultureInfo.InvariantCulture)}\n"));

        static bool IsWritable(Entry entry) =>
            !entry.Name.IsEmpty
            && !entry.Name.Bytes.Contains((byte)' ')
            && !entry.Name.Bytes.ContainsAnyInRange((byte)'\t', (byte)'\r');
    }

    private static bool IsEntry(string line) => line.Length <= LongestLine && EntryLine().IsMatch(line.TrimEnd());

    private static InvalidDataException Bad(int line, string what) =>
        new($"line {line}: {what}{(what.EndsWith('?') ? "" : ".")}");

    private static Entry EntryOf(Match match, int line)
    {
        var numbers = match
            .Groups["n"]
            .Captures.Select(text =>
                int.TryParse(text.ValueSpan, CultureInfo.InvariantCulture, out var value)
                    ? value
                    : throw Bad(line, $"{text} is too large")
            )
            .ToArray();
        var name = EntryName.TryParse(match.Groups["name"].Value)
            ?? throw Bad(line, $"the name is longer than {EntryName.MaxBytes} bytes, or holds a NUL");
        var entry = new Entry(
            new EntryId(numbers[2]),
            name,
            0,
            new EntryId(numbers[3]),
            new EntryId(numbers[4])
        ).WithFlags(numbers[0], numbers[1]);
        return entry.Id.IsUser && entry.GroupQuota is not null
            ? entry with
            {
                ForeignCount = Entry.DefaultGroupQuota,
            }
            : entry;
    }

    /// <summary>A member's name must agree with its id: a line that is cut short in the id would otherwise name someone else.</summary>
    private static void CheckMembers(Salvage salvage, List<(int Line, Range Name)> members, string text)
    {
        var names = new Dictionary<EntryId, string?>();
        foreach (var (link, (line, range)) in salvage.ByGroups.Zip(members))
        {
            if (!names.TryGetValue(link.Member, out var name))
            {
                names[link.Member] = name = (salvage.Find(link.Member) ?? Cell.Initial.Find(link.Member))
                    ?.Name.ToString()
                    .Trim();
            }

            // pt_util prints (null) for an id without an entry.
            if (
                text.AsSpan(range).Trim() is var given
                && !given.Equals(name ?? "(null)", StringComparison.OrdinalIgnoreCase)
            )
            {
                throw Bad(
                    line,
                    name is null
                        ? $"the member {given} has no line of its own. Dump the database with pt_util -user -group -members"
                        : $"the member {given} is given the id {link.Member}, which is that of {name}"
                );
            }
        }
    }

    [GeneratedRegex(
        @"^\s*(?<name>\S(.*?\S)?)\s+(?<n>-?[0-9]+)/(?<n>-?[0-9]+)(\s+(?<n>-?[0-9]+)){3}\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex EntryLine();
}
