namespace PtsLdap.Sync.Tests;

/// <summary>The manual's LDIF and the example settings, as they are written, on 389 DS with FreeIPA's layout.</summary>
public sealed class FreeIpaTests
{
    private const string Accounts = "cn=accounts,dc=example,dc=com";

    // This is the part of Kerberos's schema that following reads.
    private const string KerberosSchema = """
        dn: cn=schema
        changetype: modify
        add: attributeTypes
        attributeTypes: ( 2.16.840.1.113719.1.301.4.6.1 NAME 'krbPrincipalExpiration' EQUALITY generalizedTimeMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.24 )
        -
        add: objectClasses
        objectClasses: ( 2.16.840.1.113719.1.301.6.8.1 NAME 'krbPrincipalAux' AUXILIARY MAY krbPrincipalExpiration )

        """;

    [Fact]
    public async Task The_example_follows_people_and_locks_and_publishes_groups()
    {
        var directory = new Ds389("ipa", 6389);
        try
        {
            await RunExampleAsync(directory);
        }
        finally
        {
            directory.Signal("KILL");
        }
    }

    private static async Task RunExampleAsync(Ds389 directory)
    {
        var ana = $"uid=ana,cn=users,{Accounts}";
        string[] containers =
        [
            Accounts,
            $"cn=users,{Accounts}",
            $"cn=groups,{Accounts}",
            "cn=etc,dc=example,dc=com",
            "cn=sysaccounts,cn=etc,dc=example,dc=com",
        ];
        directory.Edit(
            string.Concat(containers.Select(dn => $"dn: {dn}\nobjectClass: nsContainer\ncn: {Leaf(dn)}\n\n"))
        );
        directory.Edit(directory.Person(ana, "ana", 5001) + directory.Group($"cn=staff,cn=groups,{Accounts}", ana));
        directory.Edit($"dn: cn=ana,cn=groups,{Accounts}\nobjectClass: posixGroup\ncn: ana\ngidNumber: 5001\n\n");
        directory.Edit(KerberosSchema);
        directory.Modify(ana, "add", "objectClass", "krbPrincipalAux");
        directory.Edit(File.ReadAllText(Repository.In("docs", "freeipa.md")).Split("```")[1]["ldif\n".Length..]);

        using var node = new Node($"Directory__Url={directory.Url}", "Directory__CaFile=");
        var example = File.ReadAllText(Repository.In("config", "freeipa.json"));
        var secret = node.Folder.Write("secret", "CHANGE-THIS\n");
        node.Environment["PTSLDAP_CONFIG"] = node.Folder.Write(
            "settings.json",
            example.Replace("/etc/ptsldap/ldap.secret", secret)
        );
        Assert.DoesNotContain("warn  directory", node.Run("doctor").Ok());

        await node.StartAsync();
        node.Run("pts", "creategroup", "team", "-localauth").Ok();
        node.Run("sync", "run").Ok();
        Assert.Contains("  ana", node.Run("pts", "membership", "ipa:staff", "-localauth").Ok());
        Assert.NotEqual(0, node.Run("pts", "examine", "ipa:ana", "-localauth").Exit);
        Assert.Single(directory.Search("cn=team,ou=groups,cn=afs,dc=example,dc=com"));

        directory.Modify(ana, "add", "nsAccountLock", "TRUE");
        await Wait.Until(() => Assert.DoesNotContain("  ana", Staff()));
        directory.Modify(ana, "delete", "nsAccountLock");
        await Wait.Until(() => Assert.Contains("  ana", Staff()));
        directory.Modify(ana, "add", "krbPrincipalExpiration", "20200101000000Z");
        await Wait.Until(() => Assert.DoesNotContain("  ana", Staff()));

        string Staff() => node.Run("pts", "membership", "ipa:staff", "-localauth").Ok();
    }
}
