using System.Text.Json;
using PtsLdap.Client;
using PtsLdap.Storage.Journaling;
using PtsLdap.Web.Api;

namespace PtsLdap.Tests;

public sealed class EntryJsonTests
{
    private static readonly EntryInfo Bare = new(
        0,
        "",
        new NamedId(null, null),
        new NamedId(0, ""),
        0,
        "",
        0,
        false,
        null
    );

    private static readonly EntryInfo Full = new(
        Id: int.MinValue + 1,
        Name: "zoë:\"team\" 😀",
        Owner: new NamedId(7, "zoë"),
        Creator: new NamedId(-204, "system:administrators"),
        Membership: 3,
        Flags: "S-M--",
        GroupQuota: 20,
        Administrator: true,
        Link: new LinkInfo(
            @"cn=a\,b,dc=example",
            new DateTime(2031, 2, 3, 4, 5, 6, DateTimeKind.Utc),
            Contested: true,
            Filter: "(ou=a)"
        )
    )
    {
        Description = "The team's <files>",
    };

    [Theory]
    [InlineData(null)]
    [InlineData(long.MaxValue)]
    public void It_reads_all_that_the_server_writes(long? next)
    {
        EntryInfo[] entries = [Bare, Full, Full with { Link = new LinkInfo("dc=example", null, false) }];
        var page = new Page<EntryInfo>(entries, next);
        var read = EntryJson.ReadEntries(JsonSerializer.SerializeToElement(page, ApiJson.Default.PageEntryInfo));
        Assert.Equal(entries, read.Items);
        Assert.Equal(next, read.Next);
    }

    /// <summary>A new property fails here until the example has it, and then above until it is read.</summary>
    [Fact]
    public void The_full_example_sets_every_property()
    {
        foreach (var part in (object[])[Full, Full.Owner, Full.Link!])
        {
            foreach (var property in part.GetType().GetProperties())
            {
                var unset = property.PropertyType.IsValueType ? Activator.CreateInstance(property.PropertyType) : null;
                Assert.NotEqual(unset, property.GetValue(part));
            }
        }
    }
}
