using PtsLdap.Sync.People;
using PtsLdap.Web.Naming;

namespace PtsLdap.Web.Tests;

/// <summary>A text names the people whom it means, and nobody whose login happens to stand in it.</summary>
public sealed class PeopleReaderTests
{
    private static readonly string[] Names =
    [
        "-",
        "ana",
        "bo",
        "cy",
        "dan",
        "dfox",
        "smith",
        "robert",
        "rsmith",
        "aroe",
        "sob",
        "zoë",
        "ana:a b",
        "ana:c,d",
        "=x",
        "kim@partner.example",
    ];

    private static readonly (string Login, string Texts)[] People =
    [
        ("dfox", "Dan Fox|dan@example.com"),
        ("rsmith", "Robert Smith|rsmith@example.com"),
        ("aroe", "Ana Roe|ana.roe@example.com"),
        ("sob", "Sean O'Brien"),
        ("bo", "Bo Twin"),
        ("cy", "Bo Twin"),
        ("zoë", "Bo  Mu\u0308ller"),
        ("-", "robert@example.com"),
    ];

    [Theory]
    [InlineData("ana\r\nBo\rcy\n\n", "ana|bo|cy")]
    [InlineData("\uFEFFana, bo;cy | dan，typo", "ana|bo|cy|dan|?")]
    [InlineData("ana\u00A0bo  cy", "ana|bo|cy")]
    [InlineData("- ana\n* bo\n• cy\n-", "ana|bo|cy")]
    [InlineData("[\"ana\", 'bo', “cy”]", "ana|bo|cy")]
    [InlineData("ana:a b\nana:c,d\n\"ana:c,d\",ana:a b", "ana:a b|ana:c,d|ana:c,d|ana:a b")]
    [InlineData("zoe\u0308 kim@partner.example cy@example.com", "zoë|kim@partner.example|cy")]
    [InlineData("Dan Foxx\ndan foxx\nAna Smith\nSmith, Dan\nBo Twin", "?|?|?|?|?")]
    [InlineData("Smith, Robert <rsmith@example.com>; \"Roe, Ana\" <Ana.Roe@example.com>;", "rsmith|aroe")]
    [InlineData("Smith, Robert <rsmith@example.com>, Dan <nobody@example.org>", "rsmith|?")]
    [InlineData("1. Ana Roe\n2) Smith, Robert\nRoe, Ana; Fox, Dan", "aroe|rsmith|aroe|dfox")]
    [InlineData("Ana Roe (ana.roe@example.com)\nAna Roe ana.roe@example.com\naroe (Ana Roe)", "aroe|aroe|aroe")]
    [InlineData(
        "Smith\tRobert\trsmith@example.com\nSmith,Robert,rsmith@example.com\nAna\tRoe\taroe",
        "rsmith|rsmith|aroe"
    )]
    [InlineData("aroe\tdan@example.com\nana\t2040-01-31\nana,31.01.2040", "?|?|?")]
    [InlineData("dan@example.com\ndan@EXAMPLE.COM\nbo@EXAMPLE.COM\nrobert@example.com", "dfox|?|bo|?")]
    [InlineData("EXAMPLE\\Ana\nOTHER\\ana", "ana|?")]
    [InlineData("Sean O’Brien\nBo\u00A0M\u00FCller", "sob|zoë")]
    [InlineData(
        "\"name\",\"id\",\"kind\",\"real name\",\"mail\",\"until\"\n\"'=x\",9,\"user\",\"Dan\",,\"2040-01-31\"",
        "=x 2040-01-31"
    )]
    [InlineData("Surname\tE-Mail\tValid To\nSmith\trsmith@example.com\t90d\nDan\t\t", "rsmith 90d|?")]
    [InlineData("Login;Action\nana;remove", "the column 'Action' is not known")]
    [InlineData("group,member\na,ana\nb,bo", "several groups")]
    public void Each_piece_names_one_person_or_nobody(string text, string expected)
    {
        var holders = People
            .SelectMany(
                person => person.Texts.Split('|'),
                (person, known) => (Key: PersonText.KeyOf(known), person.Login)
            )
            .GroupBy(pair => pair.Key, pair => new EntryId(Array.IndexOf(Names, pair.Login)))
            .ToDictionary(ids => ids.Key, ids => ids.ToArray());

        var read = Reader(_ => FoundPeople.None with { Holders = holders }).Read(text);

        if (read.IsRefused(out var refusal))
        {
            Assert.Contains(expected, refusal.Reason);
            return;
        }

        Assert.Equal(expected, Describe(read.Value));
    }

    [Fact]
    public void An_address_that_cannot_be_looked_up_is_not_taken_for_a_principal()
    {
        const string Text = "dan@example.com\nDan <dan@example.com>\nbo@EXAMPLE.COM";

        Assert.Equal("?|?|bo", Describe(Reader(findPeople: null).Read(Text).Value));
        Assert.Equal("?|?|bo", Describe(Reader(_ => FoundPeople.None with { MayHideSome = true }).Read(Text).Value));
        Assert.Equal("?|?|bo", Describe(Reader(_ => new Refusal(RefusalCode.Unavailable, "away")).Read(Text).Value));
    }

    private static PeopleReader Reader(Func<IReadOnlyCollection<string>, Answer<FoundPeople>>? findPeople) =>
        new(
            name => Array.IndexOf(Names, name) is > 0 and var id ? new EntryId(id) : null,
            new LocalRealms("example.com", [], []),
            findPeople
        );

    private static string Describe(NamedPeople named) =>
        string.Join(
            '|',
            named.Pieces.Select(piece => piece.Id is { } id ? $"{Names[id.Value]} {piece.End}".Trim() : "?")
        );
}
