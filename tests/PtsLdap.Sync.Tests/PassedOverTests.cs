using PtsLdap.Sync.Following.Reading;
using PtsLdap.Sync.Running.Recording;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Sync.Tests;

public sealed class PassedOverTests
{
    [Fact]
    public async Task Each_thing_that_is_passed_over_is_counted_and_listed_with_its_reason()
    {
        await using var site = new Site(new Slapd());
        site.Follow();
        site.Settings.Follow!.Users.Filter = "(&(sn=*)(!(cn=guest)))";
        site.Settings.Follow.Groups!.Base = site.Root;
        site.AddEntries("ana", "guest", "bo roe", "both");
        site.Directory.Modify(site.PersonDn("ana"), "add", "uid", "anna");
        site.Directory.Edit($"dn: {site.PersonDn("nologin")}\nobjectClass: person\ncn: nologin\nsn: x\n\n");
        site.Directory.Edit(
            $"dn: {site.PersonDn("both")}\nchangetype: modify\nadd: objectClass\nobjectClass: extensibleObject\n-\n"
                + $"add: member\nmember: {site.PersonDn("ana")}\n\n"
        );
        site.Settings.Follow.Groups.Filter = "(member=*)";
        site.Settings.Follow.Groups.IncludeInnerGroups = true;
        await site.Store.DoAsync("group ours");
        site.AddTeam(
            "staff",
            site.PersonDn("ana"),
            site.PersonDn("guest"),
            site.PersonDn("gone"),
            site.GroupDn("ours")
        );
        await site.StartAsync();

        var listed = site.Sync.Plan(ldif: false, default)[0].PassedOver;
        Assert.Equal(
            [
                "Member gone There is no",
                "Member guest The person is",
                "Member ours PtsLdap has published",
                "NoName bo roe The login 'bo",
                "NoName nologin It matches the",
                "FurtherLogin ana It is followed",
                "PersonAndGroup both It is both",
            ],
            listed.Select(one => $"{one.Kind} {Leaf(one.Name)} {string.Join(' ', one.Reason.Split(' ')[..3])}")
        );
        Assert.Equal([site.TeamDn("staff")], listed[0].Groups);
        Assert.Equal(listed.Count, site.Status.PassedOverCount.Values.Sum());
    }

    [Fact]
    public async Task A_group_is_found_among_many_members_that_are_not_followed()
    {
        await using var site = new Site(new Slapd());
        site.Follow();
        site.Settings.Follow!.Groups!.IncludeInnerGroups = true;
        site.AddEntries("ana");
        site.Directory.Edit(site.Directory.Group($"cn=inner,{site.Root}", site.PersonDn("ana")));
        site.AddTeam(
            "staff",
            [.. Enumerable.Range(0, 100).Select(n => $"cn=x{n},{site.Root}"), $"cn=inner,{site.Root}"]
        );
        await site.StartAsync();
        Assert.Equal(("ana", 100), (site.AfsMembers("ldap:staff"), site.Status.PassedOverCount[PassedOverKind.Member]));
    }

    [Fact]
    public async Task A_referral_is_followed_only_to_a_listed_server_and_otherwise_removes_nobody_unasked()
    {
        using var far = new Slapd();
        await using var site = new Site(new Slapd());
        var unit = $"ou=far,{site.People}";
        var bo = $"cn=bo,{unit}";
        far.Edit(Unit(site.Root) + Unit(site.People) + Unit(unit) + far.Person(bo, "bo"));
        far.Modify(bo, "replace", "userPassword", "bo's own");
        site.Directory.Edit(
            $"dn: {unit}\nobjectClass: referral\nobjectClass: extensibleObject\nou: far\nref: {far.Url}/{unit}\n\n"
        );
        site.Follow();
        site.AddEntries("ana");
        site.AddTeam("staff", site.PersonDn("ana"), bo);
        await site.StartAsync();
        Assert.Equal("ana", site.AfsMembers("ldap:staff"));
        Assert.All(site.Sync.LocalStatus.Directions, direction =>
            Assert.Equal(1, direction.PassedOverCount[PassedOverKind.Referral])
        );
        Assert.Contains(site.Doctor(), finding =>
            finding.IsWarning && finding.Detail.Contains(far.Url, StringComparison.Ordinal)
        );

        await site.StopAsync();
        site.Settings.ReferralServers = [far.Url];
        await site.StartAsync();
        Assert.Equal("ana bo", site.AfsMembers("ldap:staff"));
        Assert.True(site.Sync.Directory.CheckPassword(site.Cell.Get("bo").Link!, "bo's own", default));

        far.Kill();
        await Wait.Until(() => Assert.Contains(far.Url, site.Status.Error));
        await site.StopAsync();
        site.Settings.ReferralServers = [];
        Assert.Contains("referral", (await site.StartAsync()).Held?.Reason);
        Assert.Equal("ana bo", site.AfsMembers("ldap:staff"));
    }

    [Fact]
    public async Task An_OU_that_moves_between_the_reads_of_people_and_of_groups_is_noticed()
    {
        await using var site = new Site(new Slapd());
        site.Follow();
        site.Directory.Edit(Unit($"ou=a,{site.People}") + site.Directory.Person($"cn=ana,ou=a,{site.People}", "ana"));
        using var session = site.OpenSession();
        var reader = new MirrorReader(session, site.Settings, site.Settings.Follow!, TimeProvider.System);
        var applied = new AppliedPosition(Position: null);
        var mirror = reader.NewMirror(applied, filters: []);
        reader.ReadPeople(mirror, new RunRecord(full: true));

        site.Directory.Rename($"ou=a,{site.People}", "ou=b");
        site.AddTeam("staff", $"cn=ana,ou=b,{site.People}");
        reader.ReadGroups(mirror, new RunRecord(full: true));
        Assert.Equal([mirror.People.Single().Value.Dn], mirror.Groups.Single().Value.Members);
    }
}
