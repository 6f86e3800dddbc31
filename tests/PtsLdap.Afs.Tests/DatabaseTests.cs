using System.Buffers.Binary;
using System.Text;
using PtsLdap.Afs.Databases;
using static PtsLdap.Afs.Databases.Prdb;

namespace PtsLdap.Afs.Tests;

/// <summary>Damaged and odd files. Sound ones go through OpenAFS itself in the lab.</summary>
public sealed class DatabaseTests
{
    private const int Ana = HeaderSize + (6 * BlockSize);
    private const int Team = HeaderSize + (8 * BlockSize);
    private const string Dump =
        "ana 128/19 1 -204 -204\njörg 128/20 10 -204 1\nana:team 2/0 -206 1 1\n   jörg     10\n";

    private static readonly Cell Sample = Enumerable
        .Range(0, 60)
        .Aggregate(
            Cell.Initial.After(
                "user ana; user bo; group ana:team; group big; add ana:team bo; add big ana:team; flags big S-m--"
            ),
            (cell, n) => cell.After($"user u{n}; add big u{n}")
        );

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_random_cell_survives_the_binary_format(int seed)
    {
        var (cell, commands) = (Sample, new RandomCommands(seed));
        for (var step = 0; step < 600 && commands.Next(cell) is var (command, caller); step++)
        {
            cell = command.Decide(cell, new Policy(), caller) is { Refusal: null } done ? done.Value.After : cell;
        }

        var read = PrdbReader.Read(PrdbWriter.Write(cell, default)).Cell;
        Assert.Equal(
            cell.Entries.Select(entry => entry with { Serial = 0, Description = null }),
            read.Entries.Select(entry => entry with { Serial = 0, Description = null })
        );
        Assert.All(cell.Entries, entry => Assert.Equal(cell.MembersOf(entry.Id), read.MembersOf(entry.Id)));
        Assert.True(read.MaxIds.Group <= cell.Retired.First().Value && read.MaxIds.User >= cell.MaxIds.User);
    }

    [Theory]
    [InlineData(-UbikSize, 0x1234, "offset 0: the magic number")]
    [InlineData(Header.Size, 132_120, "Is this vldb.DB0?")]
    [InlineData(Header.End, HeaderSize + (9_000_000 * BlockSize), "cut short")]
    [InlineData(Header.Users, int.MaxValue, "offset 100: the count 2147483647")]
    [InlineData(Team + Field.Count, 1_000_000_000, "more than a file of this size")]
    [InlineData(Ana + Field.NextById, Ana, "a chain loops")]
    [InlineData(Team + Field.NextOwned, Team, "a chain loops")]
    [InlineData(Team + Field.Next, 12_345, "no block of this file")]
    [InlineData(Team + Field.Id, 1, "has the name or the id of ana")]
    public void Damage_is_named_with_its_offset(int address, int value, string says) =>
        Assert.Contains(says, Assert.Throws<InvalidDataException>(() => PrdbReader.Read(With(address, value))).Message);

    [Theory]
    [InlineData(Team + Field.Ids + 4, 1, "Only ana:team records that ana is in ana:team", "2")]
    [InlineData(Team + Field.Ids, Hole, "Only bo records that bo is in ana:team", "2")]
    [InlineData(Team + Field.Ids + 4, 777, "the id 777 is listed as a member", "2")]
    [InlineData(Team + Field.Creator, 777, "created by the id 777, which is deleted", "2")]
    [InlineData(Team + Field.Owner, 2, "The prefix of ana:team does not name its owner, bo", "2")]
    [InlineData(Team + Field.Name + 4, 0x54E96500, "not UTF-8", "2")]
    [InlineData(Team + Field.Name + 4, 0x3A410000, "today's rules would refuse", "2")]
    public void An_oddity_is_carried_over_and_listed(int address, int value, string says, string members)
    {
        var read = PrdbReader.Read(With(address, value));
        Assert.Contains(read.Oddities, oddity => oddity.Contains(says, StringComparison.Ordinal));
        Assert.Equal(
            (members, value == 777),
            (string.Join(' ', read.Cell.MembersOf(new EntryId(-206))), read.Cell.Retired.Contains(new EntryId(777)))
        );
    }

    [Theory]
    [InlineData("utf-8", "", "\r\n")]
    [InlineData("utf-16", "Dump of example.com\n\n", "  \r\n\r\n")]
    public void Text_reads_the_same_however_it_was_saved(string encodingName, string title, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var text = TextFile.DecodeNames([
            .. encoding.Preamble,
            .. encoding.GetBytes(title + Dump.Replace("\n", lineEnd)),
        ]);
        Assert.True(PtUtilText.Begins(text));
        Assert.Equal(PtUtilText.Read(Dump).Cell.Dump(), PtUtilText.Read(text).Cell.Dump());
        Assert.Equal([new EntryId(10)], PtUtilText.Read(text).Cell.MembersOf(new EntryId(-206)));
    }

    [Theory]
    [InlineData("   jörg     1", "line 5: the member jörg is given the id 1")]
    [InlineData("   cy 3", "line 5: the member cy has no line of its own")]
    [InlineData("bo 128/20 2", "line 5: this is neither")]
    [InlineData("bo 128/20 99999999999 -204 1", "line 5: 99999999999 is too large")]
    [InlineData("ana 128/20 2 -204 1", "line 5: ana (id 2) has the name")]
    public void A_bad_line_is_named(string line, string says) =>
        Assert.StartsWith(says, Assert.Throws<InvalidDataException>(() => PtUtilText.Read(Dump + line)).Message);

    [Fact]
    public void A_user_whom_ptserver_cannot_find_by_name_does_not_get_the_login()
    {
        var bucket = Header.ByName + (WordSize * BucketOf(EntryName.Parse("ana")));

        var read = PrdbReader.Read(With(bucket, 0));

        Assert.Equal("former-user-1", read.Cell.Find(new EntryId(1))?.Name.ToString());
        Assert.Contains(read.Oddities, oddity =>
            oddity.EndsWith("pts rename former-user-1 ana", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Mutated_files_are_read_or_refused_and_what_is_read_is_sound()
    {
        var (random, prdb, read) = (new Random(1), PrdbWriter.Write(Sample, default), 0);
        using var text = new MemoryStream();
        PtUtilText.Write(Sample, text);
        for (var round = 0; round < 2_400; round++)
        {
            try
            {
                var cell =
                    round % 2 == 0
                        ? PtUtilText.Read(TextFile.DecodeNames(random.Mutate(text.ToArray()))).Cell
                        : PrdbReader
                            .Read(
                                random.Mutate(prdb, () =>
                                    random.Next(8) == 0
                                        ? random.Next(140)
                                        : random.Next(UbikSize + HeaderSize, prdb.Length)
                                )
                            )
                            .Cell;
                Assert.All(cell.Entries, entry =>
                    Assert.All(cell.MembersOf(entry.Id), member => Assert.Contains(entry.Id, cell.GroupsOf(member)))
                );
                Assert.Equal(cell.Count, PrdbReader.Read(PrdbWriter.Write(cell, default)).Cell.Count);
                read++;
            }
            catch (InvalidDataException refused)
            {
                Assert.Matches("^(line|offset) [0-9]+: |^the system entries", refused.Message);
            }
        }

        Assert.InRange(read, 100, 2_000);
    }

    private static byte[] With(int address, int value)
    {
        var file = PrdbWriter.Write(Sample, default);
        BinaryPrimitives.WriteInt32BigEndian(file.AsSpan(UbikSize + address), value);
        return file;
    }
}
