namespace PtsLdap.Interop.Tests;

public sealed class FullDiskTests
{
    [Fact]
    public void A_full_disk_refuses_changes_damages_nothing_needs_no_restart_and_allows_one()
    {
        var output = InCell.Run(
            """
            mkdir $PTSLDAP_DATA; mount -t tmpfs -o size=8m none $PTSLDAP_DATA
            ours
            pts createuser before -localauth
            cat /dev/zero >$PTSLDAP_DATA/filler 2>/dev/null || true
            for n in {1..20}; do ptsldap pts createuser refused$n -localauth 2>&1 || break; done
            ptsldap ready || true
            pts examine before -localauth
            ptsldap export --format backup $PTSLDAP_DATA/backup 2>&1 || true
            cat $AFS_LAB/server.log; halt
            cat /dev/zero >>$PTSLDAP_DATA/filler 2>/dev/null || true
            ours
            pts examine before -localauth
            rm $PTSLDAP_DATA/filler
            pts createuser after -localauth
            cat $AFS_LAB/server.log; halt
            ours
            diff <(ptsldap audit --json) <(sed 's/,"hash":"[0-9a-f]*"//' $PTSLDAP_DATA/audit/*.jsonl)
            ptsldap audit verify
            python3 -c "import sqlite3; print('integrity', *sqlite3.connect('$PTSLDAP_DATA/ptsldap.db').execute('PRAGMA integrity_check').fetchone())"
            ! pts examine refused$n -localauth 2>/dev/null
            """
        );
        string[] expected =
        [
            "cannot take changes",
            "changes are refused",
            "Name: before",
            "No space left",
            "User after has id",
            "disk is full",
            "integrity ok",
        ];
        Assert.All(expected, text => Assert.Contains(text, output));
    }
}
