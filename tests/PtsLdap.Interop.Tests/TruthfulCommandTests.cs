namespace PtsLdap.Interop.Tests;

/// <summary>The commands as an administrator meets them: as root, under bosserver, and on a full disk.</summary>
public sealed class TruthfulCommandTests
{
    private const string SmallCell = """
        printf '%s 128/20 %s -204 -204\n' ana 1 bo 2 cy 3 boss 4 >cell.txt; echo 'staff 2/0 -206 -204 -204' >>cell.txt

        """;

    [Fact]
    public void An_import_by_root_names_the_store_and_leaves_it_to_the_service_and_a_read_only_one_is_noticed() =>
        Assert.Contains(
            "/data/ptsldap.db.",
            InCell.Run(
                SmallCell
                    + """
                    chmod 755 $AFS_LAB $AFS_LAB/.. .; install -d -m700 -o nobody -g nogroup $PTSLDAP_DATA
                    # The clone, and .NET with it, may lie in a folder that only root can enter.
                    show() { mkdir "$2"; mount --bind -o ro "$(dirname "$(realpath "$(command -v $1)")")" "$2"; }
                    show ptsldap $AFS_LAB/program; show dotnet $AFS_LAB/dotnet
                    as_nobody=(setpriv --reuid nobody --regid nogroup --clear-groups)
                    service() { DOTNET_ROOT=$AFS_LAB/dotnet "${as_nobody[@]}" $AFS_LAB/program/ptsldap "$@"; }
                    ptsldap import cell.txt 2>&1; ptsldap export --format csv out.csv
                    test -z "$(find $PTSLDAP_DATA -user root)"; service doctor

                    chmod 444 $PTSLDAP_DATA/ptsldap.db
                    service doctor >said && exit 1; grep 'FAIL  store' said
                    service serve >$AFS_LAB/server.log 2>&1 &
                    until grep -qs ' serves ' $AFS_LAB/server.log || ! kill -0 $!; do sleep 0.05; done
                    ptsldap ready && exit 1; true
                    """
            )
        );

    [Fact]
    public void The_way_back_keeps_the_counters_or_says_why_it_moves_them()
    {
        var said = InCell.Run(
            """
            counters() { stock; pts listmax -localauth; halt; }
            back() { rm -f /var/lib/openafs/db/prdb.*; ptsldap export --format prdb /var/lib/openafs/db/prdb.DB0 2>&1; }
            ours; pts createuser robot -id 900 -localauth; pts setmax -user 1 -localauth; halt; back; counters
            ours; pts delete robot -localauth; halt; back; counters
            """
        );
        Assert.Matches("(?s)Max user id is 1 .*counters are 900 and .*Max user id is 900 ", said);
    }

    [Theory]
    [InlineData("User,Group,Member\\nboss,staff,ana\\n", "User and Member")]
    [InlineData("Group,Member 1,Member 2\\nstaff,ana,bo\\n", "Member 1 and Member 2")]
    [InlineData("group,members\\nstaff,ana,nobody\\n", "nobody stands in a column without a heading")]
    [InlineData("staff,ana,bo\\n", "bo stands in a column without a heading")]
    [InlineData("group,member,note\\nstaff,ana,\"for now\\nstaff,bo,x\\n", "a quote is not closed")]
    [InlineData("group,member,note\\nstaff,ana,\"for now\\nand later\"\\n", "Imported 1 new")]
    public void A_table_is_read_whole_or_refused(string table, string says) =>
        Assert.Contains(
            says,
            InCell.Run(
                $"{SmallCell}ptsldap import cell.txt; printf '{table}' >t.csv; ptsldap import t.csv 2>&1 || true"
            )
        );

    [Theory]
    [InlineData("ptsldap doctor >/dev/full")]
    [InlineData("ptsldap --help >/dev/full")]
    [InlineData("ptsldap pts help >/dev/full")]
    [InlineData("ptsldap completion >&-")]
    [InlineData("ptsldap import ''")]
    [InlineData("ptsldap import $'\\xff'")]
    public void A_command_that_cannot_work_says_one_line_and_exits_with_1(string command) =>
        Assert.Matches("^ptsldap: [^\n]*\nexit 1\n$", InCell.Run($"({command}) 2>&1 || echo exit $?"));

    [Fact]
    public void A_setting_may_be_written_as_the_manual_prints_it()
    {
        var said = InCell.Run(
            """
            echo '{ "Cell.GroupDepth": 0, "Cell": { "Restricted": true } }' >one.json; ptsldap doctor --config one.json || true
            echo '{ "Cell.Restricted": false, "Cell": { "Restricted": true } }' >two.json; ptsldap doctor --config two.json || true
            """
        );
        Assert.Matches("(?s)Cell.GroupDepth must be from 1.*Cell.Restricted is set twice", said);
    }

    [Fact]
    public void Under_bosserver_the_reason_for_a_failed_start_is_in_PtLog() =>
        Assert.Contains(
            "mistyped/ThisCell cannot be read",
            InCell.Run(
                """
                bosserver; until bos status afs1 -localauth 2>/dev/null; do sleep 0.1; done
                bos create afs1 ptserver simple "$(command -v ptsldap) serve --data $PTSLDAP_DATA --afs-config /etc/openafs/mistyped" -localauth
                until grep -q 'exited with code' /var/log/openafs/BosLog; do sleep 0.1; done
                bos stop afs1 ptserver -wait -localauth; bos getlog afs1 PtLog -localauth
                """
            )
        );
}
