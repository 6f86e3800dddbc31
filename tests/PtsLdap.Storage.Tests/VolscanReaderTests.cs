using System.Text;
using PtsLdap.Features.Acls;
using PtsLdap.Features.Acls.Importing;

namespace PtsLdap.Storage.Tests;

public sealed class VolscanReaderTests
{
    private const string Plain = "VID AID ARIGHTS PATH\n7 -101 +l /\n7 5 -w /\n7 5 +rlA /my files \n";

    [Theory]
    [InlineData("utf-8", "\n")]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    public async Task A_scan_reads_the_same_however_it_was_saved(string encodingName, string lineEnd)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        byte[] saved = [.. encoding.Preamble, .. encoding.GetBytes(Plain.ReplaceLineEndings(lineEnd))];

        Assert.Equal(["7:/ = -101 +l 5 -w", "7:/my files  = 5 +rlA"], await ReadAsync(saved));
    }

    [Fact]
    public async Task Spaces_at_the_end_of_a_path_are_padding_only_if_the_heading_has_them_too() =>
        Assert.Equal(["7:/a = 5 +l"], await ReadAsync("VID AID ARIGHTS PATH  \n7 5 +l /a  \n"u8.ToArray()));

    [Fact]
    public async Task A_path_keeps_its_bytes_and_its_line_breaks()
    {
        var scan = Encoding.Latin1.GetBytes("7 5 +l /\n7 5 +l /caf\u00e9\r\nx\n7 6 +l /caf\u00e9\r\nx\n");

        Assert.Equal(["7:/ = 5 +l", "7:/caf\uF7E9\r\nx = 5 +l 6 +l"], await ReadAsync(scan));
    }

    [Fact]
    public async Task With_a_delimiter_no_name_imitates_a_line_or_a_heading()
    {
        const string Name = "/x\nVID AID ARIGHTS PATH\n\n8 -101 +rlidwka /y";

        var folders = await ReadAsync(Encoding.UTF8.GetBytes($"VID_q_AID_q_ARIGHTS_q_PATH\n7_q_5_q_+l_q_{Name}\n"));

        Assert.Equal([$"7:{Name} = 5 +l"], folders);
    }

    [Fact]
    public async Task Folders_without_a_path_stay_apart() =>
        Assert.Equal(
            ["7:- = -204 +a 5 -r", "7:- = 6 +r", "7:- = 5 +r"],
            await ReadAsync("7 -204 +a -\n7 5 -r -\n7 6 +r -\n7 5 +r -\n"u8.ToArray())
        );

    [Theory]
    [InlineData("", "The scan holds no ACL")]
    [InlineData("HOST DESC VID AID ARIGHTS PATH\n", "Line 1: this is not like")]
    [InlineData("7 5 +l /\n7 6 +l /\n7 ana +l /\n", "Line 3: this is not like")]
    [InlineData("7 5 +l /\nvolscan: cannot read\n7 5 +l /a\n", "Line 2: this is not like")]
    [InlineData("7 5 +l /\n7 5 +rx /a\n", "Line 2: this is not like")]
    [InlineData("7 5 +l /\n7 5 +", "Line 2: this is not like")]
    [InlineData("7 5 +l /\n7 6 +l /\r\n", "Line 2: this line ends in a carriage return")]
    [InlineData("7 5 +l /\0\n", "Line 1: this is not text")]
    [InlineData("7 5 +l /x\n8 -101 +w /y\n7 6 +l /x\n8 -101 +w /y\n", "Line 3: this folder was listed before")]
    public async Task What_cannot_be_read_for_certain_is_refused_with_its_line(string scan, string expected)
    {
        var fault = await Assert.ThrowsAsync<InvalidDataException>(() => ReadAsync(Encoding.UTF8.GetBytes(scan)));

        Assert.StartsWith(expected, fault.Message);
    }

    [Fact]
    public void The_shell_gets_exactly_the_bytes_of_a_path_to_clean()
    {
        const string Path = "/a'; touch x\\\n$(id)\uF7E9\u00e9";
        var command = new FolderName(7, Path).CleanAclCommand("example.com");

        var hex = Shell
            .RunWith($"fs() {{ printf %s \"$3\" | od -An -v -tx1 | tr -d ' \\n'; }}\n{command}", null, "bash")
            .Ok();

        Assert.Equal(Convert.ToHexStringLower(EntryName.Encode($"/afs/.:mount/example.com:7{Path}")), hex);
    }

    private static async Task<List<string>> ReadAsync(byte[] scan)
    {
        var lines = ScanLines.ReadAsync(new MemoryStream(scan), CancellationToken.None);
        return await new VolscanReader()
            .ReadAsync(lines)
            .Select(folder => $"{folder.Volume}:{folder.Path} = {folder.Acl}")
            .ToListAsync();
    }
}
