using System.Text.Json;

namespace PtsLdap.Interop.Tests;

/// <summary>What <c>ptsldap acls show</c> says, from the real volscan, against what the real file server grants.</summary>
public sealed class AclTests
{
    private const int Groups = 9;
    private const int Rounds = 8;

    // The directory disables "leaver", and "guest" has no entry.
    private static readonly string[] Users = ["ana", "bo", "cy", "boss", "leaver", "guest"];

    private const string Beginning = """
        SLAPD_EXTRA=$'moduleload ppolicy\noverlay ppolicy' start-slapd
        export PTSLDAP_Directory__{Url=ldap://127.0.0.1:1389,BindDn=cn=admin\,dc=example\,dc=com,Password=lab}
        export PTSLDAP_Directory__{PeopleBase=ou=people\,dc=example\,dc=com,Follow__Users__Filter='(objectClass=person)'}
        edit() { ldapmodify -a -x -H $PTSLDAP_Directory__Url -D $PTSLDAP_Directory__BindDn -w lab >/dev/null; }
        leaver="dn: cn=leaver,$PTSLDAP_Directory__PeopleBase"
        printf "$leaver\nobjectClass: inetOrgPerson\nsn: x\nuid: leaver\n" | edit
        ours; ptsldap sync run >/dev/null
        root createuser -name admin ana bo cy boss scanner; root adduser -user admin boss -group system:administrators
        token=$(ptsldap token create scanner --acls-import)
        scan() { PTSLDAP_TOKEN=$token "$SCAN_ACLS" >/dev/null; }

        """;

    [Fact]
    public void Random_groups_and_ACLs_give_the_rights_that_the_file_server_grants()
    {
        var seed = int.Parse(
            Environment.GetEnvironmentVariable("PTSLDAP_TEST_SEED") ?? "1",
            System.Globalization.CultureInfo.InvariantCulture
        );
        using var folder = new TempFolder();

        InCell.Run(
            FlushTests.Functions + "\n" + Beginning + Story(new Random(seed)),
            folder,
            ("SCAN_ACLS", Repository.In("packaging", "scan-acls"))
        );

        var granted = new HashSet<string>();
        for (var round = 0; round < Rounds; round++)
        {
            var ofFolder = JsonElement.Parse(File.ReadAllText(folder[$"{round}.folder"]));
            foreach (var user in Users)
            {
                var real = File.ReadAllText(folder[$"{round}.{user}.real"]).Trim().Replace("none", "");
                var listed = ofFolder
                    .GetProperty("users")
                    .GetProperty("items")
                    .EnumerateArray()
                    .Where(item => item.GetProperty("user").GetProperty("name").GetString() == user);
                var otherwise = ofFolder.GetProperty(user is "guest" or "leaver" ? "anyone" : "otherUsers").GetString();
                var ofUser = JsonElement
                    .Parse(File.ReadAllText(folder[$"{round}.{user}.ours"]))
                    .GetProperty("items")
                    .EnumerateArray();

                Assert.Equal(
                    $"{round} {user} {real}",
                    $"{round} {user} {listed.Select(RightsIn).SingleOrDefault() ?? otherwise}"
                );
                Assert.Equal($"{round} {user} {real}", $"{round} {user} {ofUser.Select(RightsIn).SingleOrDefault()}");
                granted.Add(real);
            }
        }

        Assert.InRange(granted.Count, 5, 128);

        static string? RightsIn(JsonElement item) => item.GetProperty("rights").GetString();
    }

    /// <summary>The groups form a chain that is longer than a CPS reaches, with some further memberships.</summary>
    private static string Story(Random random)
    {
        var groups = Enumerable.Range(0, Groups).Select(number => $"g{number}").ToArray();
        string[] members = [.. Users[..^1], "system:authuser"];
        List<string> script =
        [
            $"root creategroup -name {string.Join(' ', groups)}\nroot adduser -user ana leaver -group g0\n",
        ];
        script.AddRange(groups.Zip(groups[1..], (inner, outer) => $"root adduser {inner} {outer}\n"));
        script.AddRange(members[1..].Select(member => $"root adduser {member} {groups[random.Next(1, Groups)]}\n"));
        script.Add(
            "printf \"$leaver\\nchangetype: modify\\nadd: pwdAccountLockedTime\\npwdAccountLockedTime: 000001010000Z\\n\" | edit\n"
        );
        script.Add("ptsldap sync run >/dev/null; start-fileserver\n");
        script.Add("leaver_id=$(pts examine leaver -localauth | sed -nE 's/.*, id: ([0-9]+),.*/\\1/p')\n");

        string[] holders =
        [
            .. groups,
            "ana",
            "bo",
            "boss",
            "leaver::$leaver_id.",
            "system:anyuser",
            "system:authuser",
            "system:administrators",
        ];
        for (var round = 0; round < Rounds; round++)
        {
            var normal = Lines(count: 7, () => random.Next(128) & random.Next(128));
            var negative = Lines(count: 3, () => 1 << random.Next(7));
            script.Add($"as-user admin acl set \"$(printf \"7\\n3\\n{normal}{negative}\")\"$'\\n'\nscan\n");
            script.Add($"ptsldap acls show 536870912:/ --json >{round}.folder\n");
            foreach (var user in Users)
            {
                script.Add($"as-user {user} acl rights >{round}.{user}.real\n");
                script.Add(
                    $"curl -sfH \"Authorization: Bearer $(cat $PTSLDAP_DATA/operator.token)\" localhost:7080/api/v1/acls/folders?entry={(user == "guest" ? "anonymous" : user)} >{round}.{user}.ours\n"
                );
            }
        }

        return string.Concat(script);

        string Lines(int count, Func<int> rights)
        {
            random.Shuffle(holders);
            return string.Concat(holders[..count].Select(holder => $"{holder}\\t{rights()}\\n"));
        }
    }
}
