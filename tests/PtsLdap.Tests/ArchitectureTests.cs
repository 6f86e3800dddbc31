using System.Text.RegularExpressions;

namespace PtsLdap.Tests;

/// <summary>Keeps docs/architecture.md true.</summary>
public sealed class ArchitectureTests
{
    [Fact]
    public void Every_file_that_the_walks_name_exists()
    {
        var page = File.ReadAllText(Repository.In("docs", "architecture.md"));
        var files = Regex.Matches(page, @"`(PtsLdap[^`]*\.cs)`").Select(match => match.Groups[1].Value).ToList();

        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.True(File.Exists(Repository.In("src", file)), file));
    }

    [Theory]
    [InlineData("Publishing", "Following")]
    [InlineData("Following", "Publishing")]
    public void One_direction_of_the_sync_never_refers_to_the_other(string direction, string other)
    {
        var folder = Repository.In("src", "PtsLdap.Sync", direction);
        var sources = Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText).ToList();

        Assert.NotEmpty(sources);
        Assert.All(sources, source => Assert.Contains($"namespace PtsLdap.Sync.{direction};", source));
        Assert.All(sources, source => Assert.DoesNotMatch($@"Sync\.{other}|\b{other}\.[A-Z]", source));
    }
}
