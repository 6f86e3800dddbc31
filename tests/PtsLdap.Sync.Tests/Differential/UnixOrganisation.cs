using System.Globalization;

namespace PtsLdap.Sync.Tests;

/// <summary>In OpenLDAP and 389 DS, a bind says who is let in, and id through sssd who is a member.</summary>
internal sealed class UnixOrganisation(Site site, int seed) : RandomOrganisation(site, seed)
{
    private const string PrintGroups = """for login; do echo "$login $(id -Gn "$login" 2>/dev/null)"; done""";

    protected override string PersonFilter => "(objectClass=posixAccount)";

    protected override string GroupFilter => "(objectClass=posixGroup)";

    private bool Is389 => Directory is Ds389;

    private string DisabledRole => $"cn=disabled,{Site.Root}";

    private string Lawyers => $"cn=lawyers,{Site.Root}";

    public override void Build()
    {
        base.Build();
        Directory.Edit(Is389 ? RolesLdif() : DynamicListLdif());
    }

    protected override string PersonLdif(string parent, string login, int number) =>
        $"dn: uid={login},{parent}\nobjectClass: inetOrgPerson\nobjectClass: posixAccount\nobjectClass: shadowAccount\n"
        + $"cn: x\nsn: x\nuid: {login}\nuidNumber: {number}\ngidNumber: 9000\nhomeDirectory: /home\n";

    protected override string GroupLdif(string dn, int number, string member) =>
        $"dn: {dn}\nobjectClass: groupOfNames\nobjectClass: posixGroup\ncn: {Leaf(dn)}\ngidNumber: {number}\nmember: {member}\n\n";

    protected override string SetEnd(Found person, DateTimeOffset end) =>
        Is389
            ? Change(person.Dn, "replace", "shadowExpire", $"{DayOf(end)}")
            : Change(person.Dn, "replace", "pwdEndTime", TimeText(end.AddSeconds(-1)));

    protected override IEnumerable<Func<string>> EditsOfThisKind(Found person, Found group)
    {
        var now = TimeProvider.System.GetUtcNow();
        yield return () => Change(person.Dn, "replace", "gidNumber", group["gidNumber"]);
        yield return () => Change(person.Dn, "replace", "shadowExpire", Pick(["18000", "-1", "99999"]));
        yield return () => Rename(person.Dn, $"uid={NewName()}", keepsOldValue: Pick([true, false]));
        yield return () => AddAlias(person);
        if (Is389)
        {
            yield return () =>
                Change(
                    person.Dn,
                    "replace",
                    "nsAccountLock",
                    Pick<string[]>([
                        ["true"],
                        [],
                    ])
                );
            yield return () => Change(DisabledRole, "replace", "nsRoleDN", Pick([Lawyers, $"cn=nobody,{Site.Root}"]));
            yield return () => Change(person.Dn, "replace", "description", "law");
        }
        else
        {
            yield return () =>
                Change(
                    person.Dn,
                    "replace",
                    "pwdAccountLockedTime",
                    Pick<string[]>([
                        ["000001010000Z"],
                        ["00000101000000Z"],
                        [],
                    ])
                );
            yield return () => Change(person.Dn, "replace", "pwdStartTime", TimeText(now.AddDays(Pick([-1, 1]))));
        }
    }

    protected override string LoginOf(Found person) => Leaf(person.Dn);

    /// <summary>It is Unix that enforces shadowExpire, and not the server.</summary>
    protected override bool IsAdmitted(Found person)
    {
        var ends = person["shadowExpire"].Select(day => int.Parse(day, CultureInfo.InvariantCulture));
        return base.IsAdmitted(person) && !ends.Any(day => day > 0 && day <= DayOf(TimeProvider.System.GetUtcNow()));
    }

    protected override Dictionary<string, List<string>> GroupsOf(List<Found> people)
    {
        string[] client =
        [
            "as-unix-client",
            "sssd",
            "rfc2307bis",
            Directory.Url,
            Site.Root,
            Directory.RootDn,
            Directory.RootPassword,
        ];
        var lines = Shell.Run([.. client, "bash", "-c", PrintGroups, "-", .. people.Select(LoginOf)]).Ok().Split('\n');
        var groups = Groups();
        return people
            .Zip(lines)
            .ToDictionary(
                pair => pair.First.Dn,
                pair => pair.Second.Split(' ').Skip(1).Union(GroupsBeyondSssd(pair.First, groups)).ToList()
            );
    }

    private static int DayOf(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).Days;

    /// <summary>
    /// In AFS every member of an inner group is in the outer one. On Unix, those whose primary group it is are not. And
    /// sssd does not find a dynamic list, so there the members count that the server shows.
    /// </summary>
    private static IEnumerable<string> GroupsBeyondSssd(Found person, List<Found> groups)
    {
        var reached = groups.FindAll(group =>
            group["gidNumber"].SequenceEqual(person["gidNumber"])
            || (group["memberURL"].Length > 0 && group["member"].Contains(person.Dn, StringComparer.OrdinalIgnoreCase))
        );
        for (var next = 0; next < reached.Count; next++)
        {
            var outer = groups.Where(group =>
                group["member"].Contains(reached[next].Dn, StringComparer.OrdinalIgnoreCase)
            );
            reached.AddRange([.. outer.Except(reached)]);
        }

        return reached.Select(group => Leaf(group.Dn));
    }

    private string AddAlias(Found person) =>
        Try(
            $"dn: uid={LoginOf(person)},{Site.Teams}\nobjectClass: alias\nobjectClass: extensibleObject\n"
                + $"uid: {LoginOf(person)}\naliasedObjectName: {person.Dn}\n",
            $"{LoginOf(person)} gets an alias"
        );

    private string DynamicListLdif() =>
        $"dn: cn=lawyers,{Site.Teams}\nobjectClass: groupOfURLs\nobjectClass: posixGroup\ncn: lawyers\ngidNumber: 9001\n"
        + $"memberURL: ldap:///{Site.People}??sub?(description=law)\n";

    /// <summary>As dsidm does it: a class of service gives nsAccountLock to everyone who has one nested role.</summary>
    private string RolesLdif() =>
        $"""
            dn: {Lawyers}
            objectClass: ldapSubEntry
            objectClass: nsFilteredRoleDefinition
            nsRoleFilter: (description=law)

            dn: {DisabledRole}
            objectClass: ldapSubEntry
            objectClass: nsNestedRoleDefinition
            nsRoleDN: {Lawyers}

            dn: cn=templates,{Site.Root}
            objectClass: nsContainer

            dn: cn="{DisabledRole}",cn=templates,{Site.Root}
            objectClass: cosTemplate
            objectClass: extensibleObject
            nsAccountLock: true

            dn: cn=locks,{Site.Root}
            objectClass: ldapSubEntry
            objectClass: cosClassicDefinition
            cosTemplateDn: cn=templates,{Site.Root}
            cosSpecifier: nsRole
            cosAttribute: nsAccountLock operational

            """;
}
