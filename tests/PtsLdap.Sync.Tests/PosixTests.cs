using PtsLdap.Sync.Publishing.Wanted;
using PtsLdap.Sync.Running.Status;
using PtsLdap.Sync.Settings;

namespace PtsLdap.Sync.Tests;

/// <summary>POSIX groups, as real Unix clients see them.</summary>
[Collection(nameof(Ds389))]
public sealed class PosixTests
{
    [Theory]
    [InlineData("OpenLdap", "rfc2307")]
    [InlineData("OpenLdap", "rfc2307bis")]
    [InlineData("389", "rfc2307bis")]
    public async Task Getent_and_id_show_the_group_through_sssd_and_nslcd(string kind, string schema)
    {
        Lab.Require();
        await using var site = new Site(kind == "389" ? Ds389.Get() : new Slapd(bis: schema == "rfc2307bis"));
        site.Settings.PersonAttribute = "cn";
        site.Publish.PosixGroups = true;

        // The login pat belongs to someone who is no member.
        (string AfsName, string Login)[] people = [("jo", "Jo"), ("pat", "proe"), ("pdoe", "pat")];
        site.Directory.Edit(
            string.Concat(
                people.Select((one, i) => site.Directory.Person(site.PersonDn(one.AfsName), one.Login, 5001 + i))
            )
        );
        await site.Store.DoAsync(
            "user jo; user pat; user pdoe; group jo:team; group jo:inner; add jo:team jo; add jo:team jo:inner; add jo:inner pat"
        );
        await site.StartAsync();
        Assert.DoesNotContain(site.Doctor(), finding => finding.IsWarning || !finding.Passed);

        await site.StopAsync();
        if (kind == "389")
        {
            site.Publish.PosixSchema = PosixSchema.Rfc2307bis;
            var reader = $"allow (read, search) userdn=\"ldap:///{site.Directory.ServiceDn}\";";
            site.Directory.Modify(
                site.People,
                "add",
                "aci",
                $"(targetattr=\"*\")(version 3.0; acl \"Unix\"; {reader})"
            );
        }

        Assert.False((await site.StartAsync()).NeedsAttention);
        Assert.Equal(new RunCounts(), await site.RunAsync());
        var gid = site.Publish.GidBase - site.Cell.Get("jo:team").Id.Value;
        foreach (var client in new[] { "sssd", "nslcd" })
        {
            var seen = Ask(client, "getent group jo.team; id -Gn proe; id -Gn pat");
            Assert.Equal($"jo.team:*:{gid}:Jo,proe", seen[0].Replace("proe,Jo", "Jo,proe"));
            Assert.Equal(["jo.inner", "jo.team", "users"], seen[1].Split(' ').Order(StringComparer.Ordinal));
            Assert.Equal("users", seen[2]);
        }

        await site.DoAsync("remove jo:inner pat");
        Assert.Equal([$"jo.inner:*:{gid + 1}:", "users"], Ask("sssd", "getent group jo.inner; id -Gn proe"));
        Assert.Empty(site.Drift);

        string[] Ask(string client, string script) =>
            Shell
                .Run(
                    "as-unix-client",
                    client,
                    schema,
                    site.Directory.Url,
                    site.Root,
                    site.Directory.ServiceDn,
                    ServicePassword,
                    "bash",
                    "-c",
                    script
                )
                .Ok()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    [Fact]
    public async Task A_changed_login_is_published_and_one_that_cannot_be_used_is_listed()
    {
        await using var site = new Site(new Slapd());
        site.Settings.PersonAttribute = "cn";
        site.Publish.PosixGroups = true;
        await site.AddPeopleAsync("ana", "bo");
        await site.Store.DoAsync("group team; add team ana; add team bo");
        await site.StartAsync();

        site.Directory.Modify(site.PersonDn("ana"), "replace", "uid", "Ana");
        site.Directory.Modify(site.PersonDn("bo"), "replace", "uid", "bø");
        await site.RunAsync();
        await site.ReopenAsync();
        await site.StartAsync();
        Assert.Equal(["Ana"], site.Directory.Search($"cn=team,ou=posix,{site.Base}").Single()["memberUid"]);
        Assert.Equal(1, site.Status.PassedOverCount[PassedOverKind.NoName]);
        Assert.Empty(site.Drift);
    }

    [Fact]
    public async Task The_doctor_fails_a_schema_that_is_set_wrongly()
    {
        await using var site = new Site(new Slapd(bis: true));
        site.AddEntries("ana");
        site.Publish.PosixGroups = true;
        site.Publish.PosixSchema = PosixSchema.Nis;
        Assert.Contains("PosixSchema", site.Doctor().Single(finding => !finding.Passed).Detail);
    }

    [Fact]
    public void No_two_groups_get_the_same_Unix_name()
    {
        string[] names = ["a:b.c", "a.b:c", "a.b.c", "a:b c", "a:b_c", "a:b~206", "a_b", "-a", "1000", "a:é"];
        var groups = names.Select(
            (name, i) => new Entry(new EntryId(-206 - i), EntryName.Parse(name), i, default, default)
        );
        Assert.Equal(
            [
                "a.b.c",
                "a.b.c~207",
                "a.b.c~208",
                "a.b_c~209",
                "a.b_c",
                "a.b_206~211",
                "a_b",
                "_a~213",
                "1000~214",
                "a._~215",
            ],
            groups.Select(group => UnixNames.Of($"{group.Name}", group.Id, isAnothers: false))
        );
    }
}
