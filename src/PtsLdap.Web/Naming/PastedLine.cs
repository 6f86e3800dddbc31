using System.Text.RegularExpressions;
using MimeKit;
using PtsLdap.Features.Moving;

namespace PtsLdap.Web.Naming;

/// <summary>
/// Cuts one line into pieces. It is one name, a mail's recipients, a spreadsheet's row about one person, or a list.
/// </summary>
internal sealed partial class PastedLine(NameFinder names)
{
    // Bullets, brackets and quotation marks.
    private static readonly char[] Decorations = [.. "-*•·[]()<>\"'‘’“”„«» "];

    private static readonly ParserOptions MailOptions = new() { AllowAddressesWithoutDomain = false };

    public List<Piece> PiecesOf(string line)
    {
        if (names.FindExactly(line, standsAlone: true) is { } exact)
        {
            return [exact];
        }

        var text = Numbering().Replace(SpreadsheetNames.Trim(line), "");
        if (Date().IsMatch(text) && names.FindExactly(Bare(text), standsAlone: true) is null)
        {
            const string Problem = "This has a date. If that is its end, paste the headings member and until too.";
            return [new Piece(text, Id: null) { Problem = Problem }];
        }

        var isRow = text.Contains('\t') || text.Contains('(');
        var pieces = RecipientsIn(text) ?? (isRow ? null : ListIn(text));
        return pieces ?? [RowOf(text, Split(text, RowField()).Select(field => names.Find(field, standsAlone: false)))];
    }

    /// <summary>The fields of a row must agree. One that names nobody, such as a given name, says nothing.</summary>
    public static Piece RowOf(string text, IEnumerable<Piece> fields)
    {
        var all = fields.ToList();
        var row = NameFinder.OneOf(text, all.Select(field => field.Id).OfType<EntryId>());
        var problem = row.Problem ?? all.Select(field => field.Problem).OfType<string>().FirstOrDefault();
        return row.Id is null ? row with { Problem = problem } : row;
    }

    private static string Bare(string text) => SpreadsheetNames.Trim(SpreadsheetNames.Trim(text).Trim(Decorations));

    private static List<string> Split(string text, Regex field) =>
        [.. field.Matches(text).Select(match => Bare(match.Value)).Where(part => part.Length > 0)];

    [GeneratedRegex(@"^[0-9]{1,4}[.)]\s+")]
    private static partial Regex Numbering();

    [GeneratedRegex(@"\b([0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{2,4})")]
    private static partial Regex Date();

    [GeneratedRegex("(?>\"[^\"]*\"|[^;|；\"]+|\")+")]
    private static partial Regex BetweenSemicolons();

    [GeneratedRegex("(?>\"[^\"]*\"|[^,，、\"]+|\")+")]
    private static partial Regex BetweenCommas();

    /// <summary>In a row with tabs or brackets, a comma belongs to a name.</summary>
    [GeneratedRegex(@"[^\t()<>]+")]
    private static partial Regex RowField();

    /// <summary>Null unless the line is as mail programs write it. Only the addresses count, and not the names.</summary>
    private List<Piece>? RecipientsIn(string text)
    {
        if (!text.Contains('<') || text.Contains('\t'))
        {
            return null;
        }

        var pieces = new List<Piece>();
        foreach (
            var part in BetweenSemicolons().Matches(text).Select(match => match.Value.Trim()).Where(part => part != "")
        )
        {
            // MimeKit passes over what it cannot read.
            var isWhole =
                InternetAddressList.TryParse(MailOptions, part, out var list)
                && list.Mailboxes.Count() >= Math.Max(1, part.Count('<'.Equals));
            pieces.AddRange(isWhole ? list!.Mailboxes.Select(PieceOf) : [names.Find(Bare(part), standsAlone: false)]);
        }

        return pieces;

        Piece PieceOf(MailboxAddress recipient) =>
            names.Find(recipient.Address, standsAlone: true) with
            {
                Text = $"{recipient.Name} <{recipient.Address}>".Trim(),
                IsExact = false,
            };
    }

    private List<Piece> ListIn(string text)
    {
        var parts = BetweenSemicolons()
            .Matches(text)
            .Select(match => match.Value)
            .Where(part => Bare(part) != "")
            .ToList();
        var pieces = parts.SelectMany(part => PiecesOfPart(part, standsAlone: parts.Count == 1)).ToList();

        // A list has few mistakes. An address beside words that name nobody is a row of a CSV file.
        var isRow =
            pieces.Exists(piece => piece.Text.Contains('@') && !piece.IsExact)
            && pieces.Exists(piece => piece.Id is null && !piece.Text.Contains('@'));
        return isRow ? [RowOf(text, pieces)] : pieces;
    }

    /// <summary>The whole comes first, because "Roe, Ana" is one name.</summary>
    private List<Piece> PiecesOfPart(string part, bool standsAlone)
    {
        var whole = names.Find(Bare(part), standsAlone);
        if (whole.Id is not null || whole.Problem is not null)
        {
            return [whole];
        }

        var pieces = Split(part, BetweenCommas()).SelectMany(PiecesOfField).ToList();
        return pieces.Exists(piece => piece.Id is not null || piece.Text.Contains('@')) ? pieces : [whole];
    }

    /// <summary>Spaces only stand between names if every word is written just as a login or an address is.</summary>
    private List<Piece> PiecesOfField(string field)
    {
        var whole = names.Find(field, standsAlone: false);
        if (whole.Id is not null || whole.Problem is not null)
        {
            return [whole];
        }

        var words = field
            .Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)
            .Select(Bare)
            .Where(word => word != "");
        var pieces = words.Select(word => names.Find(word, standsAlone: false)).ToList();
        var addresses = pieces.FindAll(piece => piece.Text.Contains('@'));
        if (pieces.TrueForAll(piece => piece.Id is not null || piece.Text.Contains('@')))
        {
            return pieces;
        }

        return [RowOf(field, addresses)];
    }
}
