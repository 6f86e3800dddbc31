namespace PtsLdap.Interop.Tests;

/// <summary>Runs the commands of docs/recovery.md as they are written, with a real file server.</summary>
public sealed class RecoveryManualTests
{
    private const string FirstChanges = """
        rights() { [[ $(as-user $1 acl rights) == $2 ]] || { echo "$1 has $(as-user $1 acl rights), not $2" >&2; false; }; }
        ours
        pts createuser -name admin ana bo eli -localauth
        pts adduser admin system:administrators -localauth
        pts creategroup staff -localauth; pts adduser -user ana eli -group staff -localauth
        start-fileserver

        """;

    // The ACL is made after the backup, and names a group that the backup lacks.
    private const string LaterChanges = """
        pts creategroup payroll -localauth; pts adduser ana payroll -localauth; pts removeuser eli staff -localauth
        as-user admin fs setacl /afs payroll write staff read
        rights ana rlidwk

        """;

    private const string GuestGetsNothing = """
        pts creategroup guests -localauth; pts adduser bo guests -localauth
        rights bo none

        """;

    private const string AllIsAsBefore = """
        rights ana rlidwk; rights eli none; rights bo none
        ptsldap doctor
        for _ in {1..20}; do [[ $(ptsldap audit verify) == *'not yet'* ]] || break; done
        ptsldap audit verify
        """;

    private static readonly List<string> Blocks = Manual.Blocks("recovery.md", "sh");

    private static string BackUp => Blocks[0];

    /// <summary>'recovery status' exits with 2, because there is a loss.</summary>
    private static string Replay =>
        $$"""
            (ptsldap() { command ptsldap "$@" || [[ $? == 2 && $2 == status ]]; }
            {{Blocks[5]}})

            """;

    [Fact]
    public void A_lost_disk() =>
        AssertRecovers(
            $"""
            {FirstChanges}{BackUp}{LaterChanges}
            halt; cp -r $PTSLDAP_DATA/audit saved-audit; rm -r $PTSLDAP_DATA
            {Blocks[1]}
            ours
            {GuestGetsNothing}{Replay}
            """
        );

    [Fact]
    public void A_bad_change() =>
        AssertRecovers(
            $"""
            {FirstChanges}{BackUp}{LaterChanges}
            pts adduser bo payroll -localauth; pts removeuser -user ana -group payroll staff -localauth
            {Blocks[2]}{GuestGetsNothing}{Blocks[3]}
            """
        );

    [Fact]
    public void A_promoted_standby() =>
        AssertRecovers(
            $$"""
            chmod o+x $AFS_LAB; install -d -o postgres $AFS_LAB/pg; cd $AFS_LAB/pg
            bin=$(ls -d /usr/lib/postgresql/*/bin | tail -1)
            as_postgres() { setpriv --reuid=postgres --regid=postgres --clear-groups $bin/"$@"; }
            pg_ctl() { as_postgres pg_ctl "$@"; }
            as_postgres initdb -N -A trust -U postgres -E UTF8 primary
            pg_ctl start -D primary -l log -o "-k ''"
            as_postgres createdb -h 127.0.0.1 -U postgres cell
            export PTSLDAP_Store__Provider=PostgreSql
            export PTSLDAP_Store__ConnectionString='Host=127.0.0.1:5432,127.0.0.1:5433;Username=postgres;Database=cell;Target Session Attributes=primary'
            {{FirstChanges}}
            as_postgres pg_basebackup -h 127.0.0.1 -U postgres -D standby -R -c fast -N
            {{LaterChanges}}
            pg_ctl stop -D primary -m immediate; pg_ctl start -D standby -l log -o "-k '' -p 5433"
            {{Blocks[4]}}
            until grep -q 'gone back' $AFS_LAB/server.log && ptsldap ready; do ((SECONDS < 200)); sleep 0.2; done
            {{GuestGetsNothing}}{{Replay}}
            """
        );

    private static void AssertRecovers(string script) =>
        Assert.Contains("The audit log is in order", InCell.Run($"{script}\n{AllIsAsBefore}"));
}
