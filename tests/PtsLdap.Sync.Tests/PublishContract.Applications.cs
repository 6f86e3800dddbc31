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
}
