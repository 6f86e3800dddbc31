namespace PtsLdap.Interop.Tests;

/// <summary>A shadow beside a real ptserver.</summary>
public sealed class ShadowTests
{
    internal const string Shadowing = """
        prdb=/var/lib/openafs/db/prdb.DB0
        eventually() { local end=$((SECONDS + 30)); until "$@" >/dev/null 2>&1; do ((SECONDS < end)); sleep 0.1; done; }
        shadow() { ptsldap serve --shadow $prdb >shadow.log 2>&1 & shadow=$!; eventually grep ' serves ' shadow.log; }
        end-shadow() { kill $shadow; wait $shadow; rm shadow.log; }
        refused() { "$@" 2>&1 && exit 1; true; }

        """;

    [Fact]
    public void It_mirrors_changes_refuses_its_own_and_keeps_its_history_through_the_cut_over()
    {
        var said = InCell.Run(
            Shadowing
                + """
                stock; pts createuser -name ana bo -localauth; pts creategroup staff -localauth; shadow
                pts adduser ana staff -localauth
                eventually bash -c 'ptsldap pts membership staff -localauth | grep ana'
                refused ptsldap pts adduser bo staff -localauth
                refused ptsldap import $prdb

                kill -STOP $shadow
                pts rename ana x -localauth; pts rename bo ana -localauth; pts rename x bo -localauth
                kill -CONT $shadow
                eventually bash -c 'ptsldap pts membership staff -localauth | grep -x "  bo"'

                end-shadow; pts removeuser bo staff -localauth; halt
                refused ptsldap serve
                ptsldap import $prdb 2>&1; ours
                ptsldap audit --entry staff; pts adduser ana staff -localauth; halt
                refused ptsldap serve --shadow $prdb
                """
        );
        Assert.Matches(
            "(?s)shadow is still running.*may lack ptserver's last changes.*kept its history.*would overwrite it",
            said
        );
        Assert.Contains("ana into staff", said);
        Assert.Contains("bo out of staff", said);
    }

    [Fact]
    public void It_ends_equal_to_a_busy_ptserver_without_a_torn_copy_and_is_not_ready_without_the_file() =>
        Assert.Contains(
            "mirroring of ptserver's file has failed",
            InCell.Run(
                Shadowing
                    + """
                    stock; pts creategroup staff -localauth; shadow
                    for n in {1..1500}; do printf 'createuser u%s\nadduser u%s staff\n' $n $n; ((n % 3)) || echo delete u$((n - 1)); done >script
                    pts source script -localauth >/dev/null
                    eventually ptsldap compare --afs-config /etc/openafs/server
                    refused grep -E "In ptserver's file|has failed" shadow.log

                    mv $prdb away; eventually bash -c '! ptsldap ready'; refused ptsldap ready
                    mv away $prdb; eventually ptsldap ready

                    kill -STOP $server; eventually bash -c 'ptsldap doctor | grep "FAIL  check of ptserver"'
                    kill -CONT $server; eventually ptsldap doctor
                    """
            )
        );

    [Theory]
    [InlineData("head -c 100 /dev/zero >>/var/lib/openafs/db/prdb.DBSYS1", "prdb.DBSYS1 holds a commit")]
    [InlineData("head -c 4 /dev/zero | dd of=$prdb bs=1 seek=8 conv=notrunc", "the label has the epoch 0")]
    public void An_import_heeds_the_label_and_the_log(string damage, string says) =>
        Assert.Contains(
            says,
            InCell.Run($"{Shadowing}stock; pts createuser ana -localauth; halt; {damage}; refused ptsldap import $prdb")
        );
}
