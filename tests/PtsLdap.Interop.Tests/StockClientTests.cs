namespace PtsLdap.Interop.Tests;

public sealed class StockClientTests
{
    [Theory]
    [InlineData("everyday-groups", "aes256-cts-hmac-sha1-96")]
    [InlineData("administration", "aes128-cts-hmac-sha1-96")]
    [InlineData("privacy-flags", "aes256-cts-hmac-sha1-96")]
    [InlineData("file-server-calls", "aes256-cts-hmac-sha1-96")]
    [InlineData("file-server", "aes256-cts-hmac-sha1-96")]
    public void A_transcript_replays_with_the_stock_tools(string transcript, string keyType) =>
        Assert.Matches(
            "^[0-9]+ passed, 0 failed",
            InCell.Run($"ours; replay $TRANSCRIPTS/{transcript}.txt", null, ("AFS_LAB_ENCTYPE", keyType))
        );

    [Fact]
    public void Keys_of_every_kind_come_from_a_keytab_and_change_while_the_server_runs() =>
        Assert.Equal(
            "aes128-cts-hmac-sha256-128 3\naes256-cts-hmac-sha384-192 3\narcfour-hmac 3\nMax user id is 3 and max group id is -205.\nrefused\n",
            InCell.Run(
                """
                cp /etc/openafs/server/rxkad.keytab keytab
                PTSLDAP_Afs__KeytabFile=keytab ours
                pts createuser -name first second third -localauth >/dev/null
                users=(first second third)
                for type in aes128-cts-hmac-sha256-128 aes256-cts-hmac-sha384-192 arcfour-hmac; do
                  kadmin.local ktadd -k keytab -e $type:normal afs/example.com >/dev/null 2>&1
                  echo $type $(as-user ${users[0]} pts listmax -encrypt | cut -d' ' -f5)
                  users=("${users[@]:1}")
                done
                as-user first pts listmax
                cp /etc/openafs/server/rxkad.keytab keytab
                [[ $(as-user first pts listmax 2>&1) == *'unknown key version'* ]] && echo refused
                """
            )
        );

    [Fact]
    public void Single_DES_keys_and_the_clear_level_are_refused_and_realms_follow_their_files()
    {
        var output = InCell.Run(
            """
            asetkey add 9 f1e0d3c2b5a49786
            PTSLDAP_Afs__LowestLevel=Crypt ours
            ptsldap pts createuser kim -localauth
            as-user kim pts creategroup kim:clear 2>&1 || true
            as-user kim@PARTNER.EXAMPLE pts creategroup kim:foreign -encrypt 2>&1 || true
            echo PARTNER.EXAMPLE >/etc/openafs/server/krb.conf
            as-user kim@PARTNER.EXAMPLE pts creategroup kim:local -encrypt
            echo kim@PARTNER.EXAMPLE >/etc/openafs/server/krb.excl
            as-user kim@PARTNER.EXAMPLE pts creategroup kim:excluded -encrypt 2>&1 || true
            rxdebug 127.1.0.1 7002 -version
            cat $AFS_LAB/server.log
            ptsldap audit --kind GroupCreated
            """
        );
        string[] expected =
        [
            "negotiation failed ; unable to create group kim:clear",
            "Permission denied ; unable to create group kim:foreign",
            "group kim:local has id -206",
            "Permission denied ; unable to create group kim:excluded",
            "AFS version: PtsLdap",
            "single-DES keys in /etc/openafs/server are refused",
            "kim (Rx 127.",
        ];
        Assert.All(expected, text => Assert.Contains(text, output));
    }

    [Fact]
    public void A_reply_comes_from_the_address_that_was_called() =>
        Assert.Equal(
            "127.1.0.1 127.5.6.7\n",
            InCell.Run(
                """
                ours
                python3 -c '
                import socket
                client = socket.socket(type=socket.SOCK_DGRAM)
                client.settimeout(30)
                def ask(address):
                    client.sendto(bytes(20) + bytes([13, 1]) + bytes(7), (address, 7002))
                    return client.recvfrom(2000)[1][0]
                print(ask("127.1.0.1"), ask("127.5.6.7"))'
                """
            )
        );
}

public sealed class LargeListTests
{
    [Fact]
    public void Stock_pts_lists_250000_members_also_encrypted_and_20000_through_loss()
    {
        using var folder = new TempFolder();
        File.WriteAllLines(
            folder["cell"],
            [
                .. Users(250_000).Select(n => $"u{n} 128/20 {n} -204 -204"),
                "big 2/0 -300 -204 -204",
                .. Members(250_000),
                "mid 2/0 -301 -204 -204",
                .. Members(20_000),
            ]
        );
        InCell.Run(
            """
            ptsldap import cell
            ours
            pts membership big -localauth >clear
            ptsldap pts createuser ana -localauth
            as-user ana pts membership big -encrypt >encrypted
            nft -f - <<<'table ip loss { chain in { type filter hook input priority 0; meta l4proto udp numgen random mod 10 0 counter drop; }; }'
            as-user ana pts membership mid >lossy
            pts membership mid -noauth >lossy-anonymous
            nft list ruleset | grep -Eq 'packets [0-9]{3}'
            """,
            folder
        );
        foreach (
            var (file, count) in new[]
            {
                ("clear", 250_000),
                ("encrypted", 250_000),
                ("lossy", 20_000),
                ("lossy-anonymous", 20_000),
            }
        )
        {
            Assert.True(File.ReadLines(folder[file]).Skip(1).SequenceEqual(Users(count).Select(n => $"  u{n}")), file);
        }

        static IEnumerable<int> Users(int count) => Enumerable.Range(100_000, count);

        static IEnumerable<string> Members(int count) => Users(count).Select(n => $" u{n} {n}");
    }
}

public sealed class FileServerFollowsTests
{
    [Fact]
    public void A_change_in_the_directory_reaches_a_real_file_server_within_ten_seconds() =>
        Assert.EndsWith(
            "none\nrlidwk\nnone\n",
            InCell.Run(
                """
                start-slapd
                edit() { ldapmodify -a -x -H ldap://127.0.0.1:1389 -D cn=admin,dc=example,dc=com -w lab >/dev/null; }
                member() { printf 'dn: cn=Staff,ou=groups,dc=example,dc=com\nchangetype: modify\n%s: member\nmember: uid=sam,ou=people,dc=example,dc=com\n' $1 | edit; }
                rights() { as-user sam acl rights | grep . || echo none; }
                within-ten() { local end=$((SECONDS + 10)); until [[ $(rights) == $1 ]] || ((SECONDS >= end)); do sleep 0.2; done; rights; }
                printf 'dn: uid=sam,ou=people,dc=example,dc=com\nobjectClass: account\n\ndn: cn=Staff,ou=groups,dc=example,dc=com\nobjectClass: groupOfNames\nmember:\n' | edit
                cat >settings.json <<'END'
                { "Directory": { "Url": "ldap://127.0.0.1:1389", "BindDn": "cn=admin,dc=example,dc=com", "Password": "lab", "PeopleBase": "ou=people,dc=example,dc=com",
                                 "Follow": { "Users": { "Filter": "(objectClass=account)" }, "Groups": { "Base": "ou=groups,dc=example,dc=com" } } } }
                END
                PTSLDAP_CONFIG=settings.json ours
                ptsldap sync run
                pts createuser admin -localauth
                pts adduser admin system:administrators -localauth
                start-fileserver
                as-user admin fs setacl /afs ldap:staff write
                rights
                member add; within-ten rlidwk
                member delete; within-ten none
                """
            )
        );
}
