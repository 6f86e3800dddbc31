using System.Text.RegularExpressions;
using NetArchTest.Rules;

namespace PtsLdap.Tests;

/// <summary>Keeps docs/architecture.md, and the links between the pages, true.</summary>
public sealed class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Afs",
        "Features",
        "Monitoring",
        "Protection",
        "Runtime",
        "Rx",
        "Storage",
        "Sync",
        "Web",
    ];

    [Fact]
    public void Every_file_that_the_walks_name_exists()
    {
        var page = File.ReadAllText(Repository.In("docs", "architecture.md"));
        var files = Regex.Matches(page, @"`(PtsLdap[^`]*\.cs)`").Select(match => match.Groups[1].Value).ToList();

        Assert.NotEmpty(files);
        Assert.All(files, file => Assert.True(File.Exists(Repository.In("src", file)), file));
    }

    [Theory]
    [InlineData("Protection", "")]
    [InlineData("Rx", "")]
    [InlineData("Runtime", "Protection")]
    [InlineData("Storage", "Protection Runtime")]
    [InlineData("Features", "Protection Runtime Storage")]
    [InlineData("Sync", "Protection Runtime Storage")]
    [InlineData("Afs", "Features Protection Runtime Rx Storage")]
    [InlineData("Monitoring", "Features Protection Runtime Storage Sync")]
    [InlineData("Web", "Features Monitoring Protection Runtime Storage Sync")]
    public void A_layer_uses_only_those_below_it(string layer, string below) =>
        Assert.Equal(
            below,
            string.Join(' ', Layers.Where(other => other != layer && UsersOf($"PtsLdap.{other}", layer).Count > 0))
        );

    [Theory]
    [InlineData("Sync.Publishing", "PtsLdap.Sync.Following")]
    [InlineData("Sync.Following", "PtsLdap.Sync.Publishing")]
    [InlineData("Protection", "System.IO.File")]
    [InlineData("Protection", "System.Net.Sockets")]
    [InlineData("Afs", "Microsoft.EntityFrameworkCore")]
    [InlineData("Sync", "Microsoft.EntityFrameworkCore")]
    [InlineData("Web", "Microsoft.EntityFrameworkCore")]
    [InlineData("Afs", "PtsLdap.Storage.CellStore")]
    [InlineData("Sync", "PtsLdap.Storage.CellStore")]
    [InlineData("Web", "PtsLdap.Storage.CellStore")]
    public void A_part_never_uses(string part, string forbidden) => Assert.Empty(UsersOf(forbidden, part));

    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file_and_a_heading()
    {
        var pages = Directory
            .GetFiles(Repository.In("docs"), "*.md")
            .Concat(Directory.GetFiles(Repository.In(), "*.md"));
        var links = pages
            .SelectMany(
                page => Regex.Matches(File.ReadAllText(page), @"\]\(([^)#:]*)(?:#([^)]+))?\)"),
                (page, link) => (page, link)
            )
            .ToList();
        Assert.NotEmpty(links);
        Assert.All(links, one =>
        {
            var path = one.link.Groups[1].Value;
            var target = path.Length == 0 ? one.page : Path.Combine(Path.GetDirectoryName(one.page)!, path);
            Assert.True(Path.Exists(target), $"{one.page} links to {path}");
            if (one.link.Groups[2].Success)
            {
                var headings = File.ReadLines(target).Where(line => line.StartsWith('#'));
                var anchors = headings.Select(line =>
                    Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), "[^a-z0-9_ -]", "").Replace(' ', '-')
                );
                Assert.Contains(one.link.Groups[2].Value, anchors);
            }
        });
    }

    /// <summary>Words in capitals stand for values, and a message may be split over lines of the source.</summary>
    [Fact]
    public void Every_message_on_the_troubleshooting_page_is_in_the_source()
    {
        var files = Directory.GetFiles(Repository.In("src"), "*.cs", SearchOption.AllDirectories);
        var source = Regex.Replace(string.Concat(files.Select(File.ReadAllText)), "\"\\s+\\+ \\$?\"", "");
        var rows = File.ReadLines(Repository.In("docs", "troubleshooting.md"))
            .Where(line => line.StartsWith("| `", StringComparison.Ordinal));
        var messages = rows.SelectMany(row => Regex.Matches(row.Split(" | ")[0], "`([^`]+)`"))
            .Select(match => match.Groups[1].Value);
        var pieces = messages
            .Except(["no quorum elected"])
            .SelectMany(message => Regex.Split(message, "\\b[A-Z]{2,}\\b"))
            .ToList();
        Assert.InRange(pieces.Count, 40, 200);
        Assert.All(pieces, piece => Assert.True(source.Contains(piece.Trim(), StringComparison.Ordinal), piece));
    }

    /// <summary>The types in a part of the source, such as Sync.Following, that use a type or a namespace.</summary>
    private static List<string> UsersOf(string used, string part)
    {
        var assembly = System.Reflection.Assembly.Load($"PtsLdap.{part.Split('.')[0]}");
        var inPart = Types.InAssembly(assembly).That().ResideInNamespace($"PtsLdap.{part}");
        Assert.NotEmpty(inPart.GetTypes());
        return [.. inPart.And().HaveDependencyOnAny(used).GetTypes().Select(type => type.FullName)];
    }
}
