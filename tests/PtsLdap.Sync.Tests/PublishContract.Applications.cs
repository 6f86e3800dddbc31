using PtsLdap.Storage.Journaling;

namespace PtsLdap.Sync.Tests;

/// <summary>An application gets the answer that a file server gets.</summary>
public abstract partial class PublishContract
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Apache_admits_exactly_those_whose_CPS_has_the_group(bool flatten)
    {
        foreach (var seed in RandomCell.Seeds)
        {
            await using var site = new Site(directory(), RandomCell.Policy);
            site.Publish.Flatten = flatten;
            if (site.Directory is Ds389)
            {
                const string Rule =
                    """(targetattr="objectClass || member")(version 3.0; acl "open"; allow (read, search) userdn="ldap:///anyone";)""";
                site.Directory.Modify(site.Teams, "add", "aci", Rule);
            }

            var cell = new RandomCell(site, flatten ? -seed - 100 : seed);
            using var apache = new Apache(site.Directory, site.People, depth: flatten ? 0 : 10);
            await cell.StartAsync();

            await cell.RunAsync(apache, rounds: 4);
        }
    }

    [Fact]
    public async Task An_edit_is_undone_with_no_request_also_in_a_large_group_and_its_editor_is_audited()
    {
        await using var site = new Site(directory());
        site.WatchEdits();
        await site.AddPeopleAsync("ana", "eve");
        await site.Store.DoAsync("group small; group big; group gone; add small ana; add gone ana");
        await site.Store.FillAsync("big", 501);
        await site.StartAsync();
        await site.DoAsync("add big ana");

        site.Directory.Modify(site.GroupDn("small"), "add", "member", site.PersonDn("eve"));
        site.Directory.Modify(site.GroupDn("big"), "add", "member", site.PersonDn("eve"));
        await Wait.Until(() => Assert.DoesNotContain("eve", site.Members("small") + site.Members("big")));
        site.Directory.Delete(site.GroupDn("gone")).Ok();
        await Wait.Until(() => Assert.Equal("ana", site.Members("gone")));

        var byEditor = site.Directory is SambaAd ? "" : $" by {site.Directory.RootDn}";
        Assert.Equal(
            [
                $"big: edited in the directory{byEditor}, and undone",
                "gone: edited in the directory, and undone",
                $"small: edited in the directory{byEditor}, and undone",
            ],
            site.Drift.Select(Narrative.Of).Order(),
            StringComparer.OrdinalIgnoreCase
        );
    }
}
