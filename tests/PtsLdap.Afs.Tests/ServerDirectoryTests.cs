using PtsLdap.Afs.Configuration;

namespace PtsLdap.Afs.Tests;

public sealed class ServerDirectoryTests
{
    [Fact]
    public void Keys_that_could_not_be_read_are_taken_once_they_can_be_though_the_file_seems_unchanged()
    {
        using var folder = new TempFolder();
        folder.Write("ThisCell", "example.com");
        var file = folder.Write("KeyFileExt", KeyFile(count: 1, version: 1));
        var log = new LogBook();
        var directory = new ServerDirectory(folder.Path, null, TimeProvider.System, log);

        Replace(KeyFile(count: 2, version: 2));
        Assert.Equal((1, 1), (directory.Keys.Single().Version, directory.Keys.Single().Version));
        Assert.Contains("KeyFileExt cannot be read", Assert.Single(log.Lines));

        Replace(KeyFile(count: 1, version: 2));
        Assert.Equal(2, directory.Keys.Single().Version);

        void Replace(byte[] contents)
        {
            File.WriteAllBytes(file, contents);
            File.SetLastWriteTimeUtc(file, DateTime.UnixEpoch);
        }
    }

    /// <summary>One AES-128 key, whatever the count says.</summary>
    private static byte[] KeyFile(byte count, byte version) =>
        [0, 0, 0, count, 0, 0, 0, 16, 0, 0, 0, 2, 0, 0, 0, version, 0, 0, 0, 17, 0, 0, 0, 16, .. new byte[16]];
}
