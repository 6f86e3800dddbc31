namespace PtsLdap.Interop.Tests;

/// <summary>A leaver and a reused login, with default settings, a real directory and a real file server.</summary>
public sealed class LeaverTests
{
    private const string OpenLdap = """
        SLAPD_EXTRA=$'moduleload ppolicy\noverlay ppolicy' start-slapd
        people=ou=people,dc=example,dc=com
        export PTSLDAP_Directory__{Url=ldap://127.0.0.1:1389,BindDn=cn=admin\,dc=example\,dc=com,Password=lab}
        person() { printf 'dn: cn=%s,%s\nobjectClass: inetOrgPerson\nsn: x\nuid: %s\n' $1 $people $2 | edit; }
        disable() { change $1 'add: pwdAccountLockedTime\npwdAccountLockedTime: 000001010000Z'; }
        enable() { change $1 'delete: pwdAccountLockedTime'; }

        """;

    private const string Samba = """
        start-samba
        people=CN=Users,DC=ad,DC=test
        export LDAPTLS_CACERT=$AFS_LAB/tls/ca.crt
        export PTSLDAP_Directory__{Url=ldaps://127.0.0.1,CaFile=$LDAPTLS_CACERT,BindDn=Administrator@ad.test,Password=Lab-pass1}
        person() { printf 'dn: cn=%s,%s\nobjectClass: user\nsAMAccountName: %s\nuserAccountControl: 544\n' $1 $people $2 | edit; }
        disable() { change $1 'replace: userAccountControl\nuserAccountControl: 546'; }
        enable() { change $1 'replace: userAccountControl\nuserAccountControl: 544'; }

        """;

    private const string Story = """
        export PTSLDAP_Directory__{PeopleBase=$people,Follow__Users__Filter='(objectClass=person)'}
        edit() { ldapmodify -a -x -H $PTSLDAP_Directory__Url -D $PTSLDAP_Directory__BindDn -w $PTSLDAP_Directory__Password >/dev/null; }
        change() { printf "dn: cn=$1,$people\nchangetype: modify\n$2\n" | edit; }
        id_of() { pts examine $1 -localauth | sed -nE 's/.*, id: ([0-9]+),.*/\1/p'; }
        takes_volume() { as-user "$1" acl set $'1\n0\nsystem:anyuser\t127\n' 2>/dev/null; }
        never() { ! "$@" || { echo "Wrongly true: $*" >&2; return 1; }; }

        person Ana ana; person Bo bo
        ours; ptsldap sync run >/dev/null
        root createuser -name boss ana.admin; root adduser -user boss ana.admin -group system:administrators
        ptsldap sync run >/dev/null
        start-fileserver
        old=$(id_of ana)
        as-user boss fs setacl /afs ana all -clear; as-user boss acl chown $old
        connect ana rlidwka
        as-user ana/admin pts listentries >/dev/null

        disable Ana; has ana none
        never takes_volume ana
        never as-user ana/admin pts listentries 2>/dev/null
        as-user boss fs setacl /afs bo read; connect bo rl
        as-user boss fs listacl /afs
        never takes_volume "ana::$old."

        enable Ana; has ana rlidwka

        printf "dn: cn=Ana,$people\nchangetype: delete\n" | edit; person Hire ana
        has ana none
        never takes_volume ana
        ptsldap sync resolve new ana >/dev/null || (($? == 2))
        [[ $(id_of ana) != "$old" ]]
        never takes_volume ana
        never takes_volume former-user-$old
        never takes_volume ana/admin

        halt; ptsldap export --format prdb back.DB0; prdb_check -database back.DB0
        cp back.DB0 /var/lib/openafs/db/prdb.DB0; stock
        eventually as-user boss fs setacl /afs bo write
        never takes_volume former-user-$old
        never takes_volume ana/admin
        """;

    [Theory]
    [InlineData(nameof(OpenLdap))]
    [InlineData(nameof(Samba))]
    public void Neither_a_leaver_nor_the_next_holder_of_the_login_gets_the_home_volume(string directory)
    {
        var output = InCell.Run(FlushTests.Functions + (directory == nameof(Samba) ? Samba : OpenLdap) + Story);

        Assert.Matches(@"  ana::[0-9]+\. rlidwka", output);
    }
}
