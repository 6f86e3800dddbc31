using System.Text.RegularExpressions;
using PtsLdap.Features.Moving;
using PtsLdap.Sync.People;

namespace PtsLdap.Web.Console.Members;

/// <summary>One name in a list that someone has pasted.</summary>
/// <param name="Id">Null if no entry has the name.</param>
internal sealed record PastedName(string Text, EntryId? Id);

/// <param name="Warning">Why real names and mail addresses were not looked up, or null if they were.</param>
internal sealed record PastedNames(IReadOnlyList<PastedName> Names, string? Warning);

/// <summary>
/// Finds the users and groups in a text that was pasted from a spreadsheet, a mail or a terminal. The text may have
/// logins, real names and mail addresses, with lines, commas, semicolons, tabs or spaces between them.
/// </summary>
/// <remarks>A name may itself hold a comma or a space, so each longer piece is tried before it is split.</remarks>
/// <param name="findName">Gives the entry that has exactly a name.</param>
/// <param name="findWithRealm">Also drops a local realm from the name.</param>
internal sealed partial class PastedList(Func<string, EntryId?> findName, Func<string, EntryId?> findWithRealm)
{
    private const int MaxWordsInRealName = 5;

    // Bullets, brackets and quotation marks.
    private static readonly char[] Decorations = [.. "-*•·[]()<>\"'‘’“”„«»"];

    /// <param name="findPeople">Gives the users who have one of some texts as their real name or mail address.</param>
    public PastedNames Read(string text, Func<IReadOnlyCollection<string>, Answer<FoundPeople>> findPeople)
    {
        var fields = text.ReplaceLineEndings("\n").Split('\n').SelectMany(FieldsOf).ToList();
        var forDirectory = fields.SelectMany(TextsForDirectory).Select(Comparable).Distinct().ToList();
        var people = findPeople(forDirectory);
        var byNameOrMail = IndexOf(people.Refusal is null ? people.Value : FoundPeople.None);
        var names = fields.SelectMany(field => NamesIn(field, byNameOrMail));
        var distinct = names.DistinctBy(name => name.Id is null ? name : name with { Text = "" });
        return new PastedNames([.. distinct], people.Refusal?.Reason);
    }

    private static ILookup<string, EntryId> IndexOf(FoundPeople people) =>
        people
            .ByUser.SelectMany(
                pair => new[] { pair.Value.Name, pair.Value.Mail }.OfType<string>().Select(Comparable).Distinct(),
                (pair, text) => KeyValuePair.Create(text, pair.Key)
            )
            .ToLookup(pair => pair.Key, pair => pair.Value, StringComparer.OrdinalIgnoreCase);

    private static string[] WordsOf(string field) =>
        [
            .. field
                .Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)
                .Select(Bare)
                .Where(word => word.Length > 0),
        ];

    private static string Bare(string text) => SpreadsheetNames.Trim(SpreadsheetNames.Trim(text).Trim(Decorations));

    /// <summary>A real name is the same with any kind of space in it, and however its accents are encoded.</summary>
    private static string Comparable(string text) => (Descriptions.Clean(text) ?? "").Normalize();

    /// <summary>A recipient as mail programs write it, such as <c>"Roe, Ana" &lt;ana@example.com&gt;</c>.</summary>
    [GeneratedRegex("""(?:"[^"]*"\s*|[^,;<>\t"]*)<([^<>\s]+@[^<>\s]+)>""", RegexOptions.NonBacktracking)]
    private static partial Regex Recipient();

    /// <summary>A text in quotes, or what stands between two separators.</summary>
    [GeneratedRegex(
        """
            "[^"]*"|[^,;|\t"，；、]+
            """
    )]
    private static partial Regex Field();

    private IEnumerable<string> FieldsOf(string line)
    {
        if (Find(line) is not null)
        {
            return [line];
        }

        var fields = Field().Matches(Recipient().Replace(line, ",$1,")).Select(match => match.Value.Trim('"'));
        return fields.Where(field => Bare(field).Length > 0);
    }

    private IEnumerable<string> TextsForDirectory(string field)
    {
        if (Find(field) is not null)
        {
            return [];
        }

        var unknownWords = WordsOf(field).Where(word => Find(word) is null).ToList();
        var addresses = unknownWords.Where(word => word.Contains('@'));
        var mayBeRealName = WordsOf(field).Length is > 1 and <= MaxWordsInRealName;
        return mayBeRealName ? addresses.Append(Bare(field)) : addresses;
    }

    private IEnumerable<PastedName> NamesIn(string field, ILookup<string, EntryId> byNameOrMail)
    {
        var isOneName = Find(field) is not null || byNameOrMail.Contains(Comparable(Bare(field)));
        var texts = isOneName ? [field] : WordsOf(field);
        return texts.Select(text => new PastedName(Bare(text), Find(text) ?? FindPerson(Bare(text), byNameOrMail)));
    }

    /// <summary>A real name or a mail address that two people have names nobody.</summary>
    private EntryId? FindPerson(string text, ILookup<string, EntryId> byNameOrMail) =>
        byNameOrMail[Comparable(text)].ToList() switch
        {
            [] => findWithRealm(text),
            [var only] => only,
            _ => null,
        };

    private EntryId? Find(string text) =>
        SpreadsheetNames.Spellings(text).Append(Bare(text)).Select(findName).FirstOrDefault(id => id is not null);
}
