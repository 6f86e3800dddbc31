using PtsLdap.Afs.Configuration;
using PtsLdap.Afs.Flushing;
using PtsLdap.Afs.Flushing.Locating;

namespace PtsLdap.Afs.Tests;

public sealed class FindingTests
{
    [Theory]
    [InlineData(">example.com #lab\n192.0.2.1 #a\n[192.0.2.2] #clone\n>other.example\n192.0.2.9\n")]
    [InlineData(
        "\uFEFF>other.example #x\r\nbad\r\n\r\n>EXAMPLE.COM\tlinked.example #y\r\n 192.0.2.1\t#a\r\n# note\r\n192.0.2.2"
    )]
    public void CellServDB_gives_the_servers_of_this_cell_alone(string text) =>
        Assert.Equal(["192.0.2.1:7003", "192.0.2.2:7003"], Read(text));

    [Theory]
    [InlineData(">example.com\nafs1.example.com #a\n", "line 2: 'afs1.example.com' is not an IPv4 address")]
    [InlineData(">other.example\n192.0.2.1\n", "lists no server for the cell example.com")]
    public void A_CellServDB_that_cannot_be_used_says_why(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<AfsException>(() => Read(text)).Message);

    [Fact]
    public void The_settings_add_servers_and_leave_addresses_out()
    {
        var settings = new FlushSettings
        {
            AddServers = ["192.0.2.1", "192.0.2.9:7100"],
            ExcludeAddresses = ["10.0.0.0/8", "192.0.2.3"],
        };
        FileServer[] listed =
        [
            FileServer.Parse(["192.0.2.2", "10.1.1.1", "192.0.2.1"]),
            FileServer.Parse(["192.0.2.3"]),
        ];
        var servers = new FileServerFinder(settings, directory: null!, TimeProvider.System).Amend(listed);
        Assert.Equal(
            ["192.0.2.1 192.0.2.2", "192.0.2.9:7100"],
            servers.Select(server => string.Join(' ', server.Addresses))
        );
        Assert.Empty(settings.Problems());
        Assert.Equal(
            3,
            new FlushSettings
            {
                AddServers = ["fs1"],
                ExcludeAddresses = ["10/8"],
                MaxCallsPerSecond = 0,
            }
                .Problems()
                .Count()
        );
    }

    private static List<string> Read(string text)
    {
        using var folder = new TempFolder();
        folder.Write("CellServDB", text);
        return CellServDb.ReadVolumeLocationServers(folder.Path, "example.com").ConvertAll(server => $"{server}");
    }
}
