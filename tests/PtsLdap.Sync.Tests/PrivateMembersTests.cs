using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public sealed class PrivateMembersTests
{
    private const string Script =
        "group ana:open; group ana:club; group ana:secret; group ana:board; group ana:nobody; add ana:board cy; group ana:plans ana:board; group ana:lost ana:nobody; "
        + "add ana:open bo; add ana:club bo; add ana:secret bo; add ana:plans bo; add ana:lost bo; flags ana:club S-m--; flags ana:secret S----; flags ana:plans S----; flags ana:lost S----";

    [Theory]
    [InlineData("slapd.conf")]
    [InlineData("cn-config.ldif")]
    public async Task Under_the_shipped_rules_each_reader_sees_what_pts_would_show(string form)
    {
        var rules = File.ReadAllText(Repository.In("schema", "ldap", form))
            .Replace("cn=ptsldap,ou=services,", "cn=ptsldap,")
            .Replace("ou=afs,dc=example", "ou=apps,dc=example");
        var slapd = new Slapd($"{(form == "slapd.conf" ? rules : "")}\noverlay memberof", online: true);
        await using var site = await NewSiteAsync(slapd);
        if (form != "slapd.conf")
        {
            slapd.Edit(rules);
        }

        Assert.Empty((await site.StartAsync()).Problems);

        (string? Reader, string Sees)[] expected =
        [
            (null, "open"),
            ("dee", "open"),
            ("bo", "club open"),
            ("cy", "open plans"),
            ("ana", "club open secret"),
        ];
        Assert.All(expected, reader =>
        {
            var dn = reader.Reader is null ? null : site.PersonDn(reader.Reader);
            Assert.Equal(
                reader.Sees,
                Names(slapd.SearchAs(dn, site.Base, $"(member={site.PersonDn("bo")})").Select(group => group.Dn))
            );
            Assert.Equal(
                reader.Sees,
                Names(
                    slapd
                        .SearchAs(dn, site.Base, "(cn=ana:*)", "member")
                        .Where(group => group["member"].Contains(site.PersonDn("bo")))
                        .Select(group => group.Dn)
                )
            );
            Assert.Equal(
                reader.Sees,
                Names(slapd.SearchAs(dn, site.PersonDn("bo"), "(cn=*)", "memberOf").Single()["memberOf"])
            );
        });
        Assert.Equal(new RunCounts(), await site.RunAsync());

        static string Names(IEnumerable<string> dns) => string.Join(' ', dns.Select(dn => Leaf(dn)[4..]).Order());
    }

    [Fact]
    public async Task Without_the_rules_private_members_are_withheld_and_withdrawn()
    {
        var slapd = new Slapd("access to filter=(!(businessCategory=anyone)) attrs=member by * none", online: true);
        await using var site = await NewSiteAsync(slapd);
        await site.StartAsync();
        Assert.Equal("bo", site.Members("ana:secret"));

        slapd.Modify("olcDatabase={1}mdb,cn=config", "delete", "olcAccess", "{1}");
        await site.RunAsync();
        Assert.Equal(("", "", "bo"), (site.Members("ana:secret"), site.Members("ana:club"), site.Members("ana:open")));
        Assert.Equal(SyncProblemKind.Withheld, Assert.Single(site.Status.Problems).Kind);
    }

    private static async Task<Site> NewSiteAsync(Slapd slapd)
    {
        var site = new Site(slapd) { Publish = { PrivateMembers = true } };
        await site.AddPeopleAsync("ana", "bo", "cy", "dee");
        slapd.Edit(
            string.Concat(
                ((string[])["ana", "bo", "cy", "dee"]).Select(name =>
                    Modification(site.PersonDn(name), "replace", "userPassword", ServicePassword)
                )
            )
        );
        await site.Store.DoAsync(Script);
        return site;
    }
}
