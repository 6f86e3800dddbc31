using PtsLdap.Features.Moving;
using PtsLdap.Sync.People;
using PtsLdap.Web.Api;

namespace PtsLdap.Web.Naming;

/// <param name="Warning">Why real names and mail addresses were not looked up, or null if they were.</param>
internal sealed record NamedPeople(IReadOnlyList<Piece> Pieces, string? Warning);

/// <summary>Turns what someone has typed or pasted into users and groups. Every field of the console uses it.</summary>
/// <param name="findName">Gives the entry that has exactly a name.</param>
/// <param name="findPeople">Asks the directory for real names and addresses. Null if the caller may not see them.</param>
internal sealed class PeopleReader(
    Func<string, EntryId?> findName,
    LocalRealms realms,
    Func<IReadOnlyCollection<string>, Answer<FoundPeople>>? findPeople
)
{
    public static PeopleReader For(CellView view, LocalRealms realms, VisiblePeople people) =>
        new(
            text => EntryName.TryParse(text) is { } name ? view.IdOf(name, EntryLookup.NoLocalRealm) : null,
            realms,
            people.AreHidden ? null : people.Named
        );

    public Answer<NamedPeople> Read(string text)
    {
        // The first reading collects the questions, so that the directory is asked once.
        var collector = new NameFinder(findName, realms, FoundPeople.None);
        if (PiecesOf(text, collector).IsRefused(out var refusal))
        {
            return refusal;
        }

        var people = findPeople?.Invoke(collector.Asked);
        var known = people is { Refusal: null } answered ? answered.Value : null;
        var pieces = PiecesOf(text, new NameFinder(findName, realms, known));
        return pieces.Refusal ?? Answer.Of(new NamedPeople(pieces.Value, people?.Refusal?.Reason));
    }

    /// <summary>Reads a field that takes one user or group.</summary>
    public Piece ReadOne(string text)
    {
        var read = Read(text);
        return read.Refusal is null && read.Value.Pieces is [var only] ? only : new Piece(text.Trim(), Id: null);
    }

    private static Answer<List<Piece>> PiecesOf(string text, NameFinder names)
    {
        var lines = text.TrimStart('\uFEFF').ReplaceLineEndings("\n");
        if (PastedTable.Find(lines, names) is { } table)
        {
            return table.Read(names);
        }

        var written = lines.Split('\n').Where(line => SpreadsheetNames.Trim(line).Length > 0);
        return written.SelectMany(new PastedLine(names).PiecesOf).ToList();
    }
}
