using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

/// <summary>Each user holds one connection to OpenAFS's real file server, with one token, across the changes.</summary>
public sealed class FlushTests
{
    internal const string Functions = """
        eventually() {
          local end=$((SECONDS + 60))
          until "$@"; do ((SECONDS < end)) || { echo "Never true: $*" >&2; tail *.rights >&2; ptsldap fileservers >&2; return 1; }; sleep 0.05; done
        }
        is() { [[ $(tail -n 1 $1.rights) == "$2" ]]; }
        has() { eventually is "$@"; }
        connect() { as-user $1 acl watch >$1.rights & has "$@"; }
        root() { pts "$@" -localauth >/dev/null; }
        shows() { [[ $(ptsldap fileservers 2>&1 || true) =~ $1 ]]; }
        open_cell() {
          root createuser -name admin ana bo; root adduser admin system:administrators
          root creategroup -name team inner; root adduser -user ana inner -group team; root adduser bo inner
          start-fileserver
          as-user admin fs setacl /afs team write system:anyuser l
          connect ana rlidwk; connect bo rlidwk
        }

        """;

    [Fact]
    public void Every_kind_of_change_reaches_an_open_connection_also_after_a_restart_and_a_restore()
    {
        var output = InCell.Run(
            Functions
                + """
                ours
                ptsldap doctor --afs-config /etc/openafs/server
                open_cell
                root removeuser ana team; has ana l
                root adduser ana team; has ana rlidwk
                root delete inner; has bo l
                ptsldap restore inner; has bo rlidwk
                ptsldap pts adduser bo inner -until 1s -localauth; has bo l

                connect late l
                root createuser late; root adduser late team; has late rlidwk
                root delete late; has late l

                # A machine's rights go to whoever calls from it.
                ACL_PORT=7001 connect guest l
                root createuser 127.0.0.1; root adduser 127.0.0.1 team; has guest rlidwk
                root delete 127.0.0.1; has guest l

                # The change is made while flushing is off, and the server's place lies before it.
                eventually shows flushed; ptsldap export --format backup before.gz; halt
                PTSLDAP_Afs__Flush__Enabled=false ours
                root adduser bo team; root removeuser ana team; halt
                is ana rlidwk
                ours; has ana l; has bo rlidwk

                ptsldap import before.gz --replace; has bo l; has ana rlidwk
                ptsldap recovery acknowledge; eventually shows flushed
                ptsldap doctor --afs-config /etc/openafs/server
                curl -s localhost:7080/metrics
                """
        );
        Assert.Contains("warn  file servers: No vlserver of CellServDB answers", output);
        Assert.Contains("ok    file servers: These take flushes: 127.1.0.1", output);
        var alerted = Regex.Matches(
            File.ReadAllText(Repository.In("config", "alerts.yml")),
            "ptsldap_(flush|fileserver)[a-z_]+"
        );
        Assert.Equal(4, alerted.Count);
        Assert.All(alerted, name => Assert.Matches($"(?m)^{name.Value}[{{ ]", output));
    }

    [Fact]
    public void A_dead_server_delays_no_other_and_one_that_was_cut_off_catches_up_through_packet_loss()
    {
        var output = InCell.Run(
            Functions
                + """
                nft add table ip faults; nft add chain ip faults input '{ type filter hook input priority 0; }'
                nft add chain ip faults dead '{ type filter hook input priority 1; }'
                nft add rule ip faults dead ip daddr '{ 127.1.0.8, 127.1.0.9 }' drop
                ours; open_cell; halt

                # The VLDB gets a retired server, one of whose addresses is left out.
                vos setaddrs -uuid 00000001-0001-0001-00-01-000000000001 -host 127.1.0.8 127.1.0.9 -localauth
                export PTSLDAP_Afs__Flush__ExcludeAddresses=127.1.0.8
                ours
                root removeuser bo inner; has bo l
                eventually shows '127.1.0.9 +failing'; ptsldap fileservers || echo "exit $?"

                kill -STOP $(pgrep -x fileserver)
                root removeuser ana team; eventually shows '127.1.0.1 +failing'
                halt; ours
                nft add rule ip faults input udp dport '{ 7000, 7003 }' numgen random mod 4 == 0 drop
                nft add rule ip faults input udp sport '{ 7000, 7003 }' numgen random mod 4 == 0 drop
                kill -CONT $(pgrep -x fileserver)
                has ana l
                root adduser ana team; has ana rlidwk
                nft flush chain ip faults input
                ptsldap doctor --afs-config /etc/openafs/server || true
                """
        );
        Assert.Contains("The last error of 127.1.0.9", output);
        Assert.Contains("exit 2", output);
        Assert.Contains("FAIL  file servers: 127.1.0.9 cannot be flushed: it does not answer.", output);
    }

    /// <summary>The file server asks only the node "asked", which reaches the database at an address of its own.</summary>
    [Fact]
    public void A_node_that_answers_from_memory_is_flushed_after_and_a_killed_node_loses_no_flush()
    {
        var output = InCell.Run(
            Functions
                + """
                chmod o+x $AFS_LAB; install -d -o postgres $AFS_LAB/pg
                as_postgres() { setpriv --reuid=postgres --regid=postgres --clear-groups env -C $AFS_LAB/pg $(ls -d /usr/lib/postgresql/*/bin | tail -1)/"$@"; }
                as_postgres initdb -N -A trust -U postgres -E UTF8 data; as_postgres pg_ctl start -D data -l log -o "-k '' -h 127.0.0.1,127.0.0.2"
                export PTSLDAP_Store__Provider=PostgreSql
                node() {
                  PTSLDAP_Store__ConnectionString="Host=$2;Username=postgres;Database=cell" PTSLDAP_Afs__Listen=$3 PTSLDAP_Http__Urls=http://127.0.0.1:$4 \
                    ptsldap serve --afs-config /etc/openafs/server --data $AFS_LAB/$1 >$1.log 2>&1 &
                  until grep -qs ' serves ' $1.log; do kill -0 $!; sleep 0.05; done
                }
                node flushing 127.0.0.1 127.1.0.2 7081; flushing=$!
                export PTSLDAP_DATA=$AFS_LAB/flushing
                node asked 127.0.0.2 127.1.0.1 7082
                open_cell; eventually shows flushed
                PTSLDAP_DATA=$AFS_LAB/asked eventually shows '127.1.0.1 +flushed'

                nft add table ip faults; nft add chain ip faults input '{ type filter hook input priority 0; }'
                nft add rule ip faults input ip daddr 127.0.0.2 tcp dport 5432 reject with tcp reset
                eventually grep -q 'from memory' asked.log
                ptsldap pts removeuser ana team -localauth
                eventually shows 'is silent'; ptsldap fileservers || echo "exit $?"
                is ana rlidwk
                nft flush chain ip faults input
                has ana l

                kill -KILL $flushing
                export PTSLDAP_DATA=$AFS_LAB/asked
                eventually root removeuser bo inner; has bo l
                """
        );
        Assert.Contains("exit 2", output);
    }
}
