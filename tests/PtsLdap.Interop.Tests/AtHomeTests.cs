namespace PtsLdap.Interop.Tests;

/// <summary>What a cell's older servers, links and monitoring expect of a protection server.</summary>
public sealed class AtHomeTests
{
    [Fact]
    public void The_ticket_of_an_OpenAFS_1_6_server_is_the_superusers_and_no_other_name_in_its_realm_is_taken() =>
        Assert.Contains(
            "system:backup",
            InCell.Run(
                """
                export AFS_TOKEN_FILE=$AFS_LAB/token
                old() { LD_PRELOAD=$AFS_LAB/no-kernel.so "$@"; }
                print() { old aklog -noprdb -cell example.com -k EXAMPLE.COM -keytab /etc/openafs/server/rxkad.keytab -principal "$1"; }
                ours; pts createuser ana -localauth
                print 'ana@\0'; old pts examine ana && exit 1
                print 'afs@\0'; old pts listentries -groups
                """
            )
        );

    [Fact]
    public void Udebug_and_rxdebug_end_and_tell_the_truth()
    {
        var said = InCell.Run(
            """
            ours; pts createuser ana -localauth
            timeout 20 udebug afs1 7002; timeout 20 rxdebug afs1 7002; timeout 20 rxdebug afs1 7002 -allconnections -rxstats
            """
        );
        Assert.Contains("I am sync site forever", said);
        Assert.Contains("Recovery state 1f", said);
        Assert.Contains("Local db version is 2.1", said);
        Assert.Matches("Free packets: 0, packet reclaims: 0, calls: [1-9], ", said);
        Assert.DoesNotContain("Connection from", said);
    }

    [Theory]
    [InlineData("ip link set lo mtu 1280", "")]
    [InlineData("true", "1252")]
    public void A_long_reply_crosses_a_link_that_drops_packets_over_1280_bytes(string link, string maxMtu) =>
        Assert.EndsWith(
            "3003\n",
            InCell.Run(
                $$"""
                make-cell-data 3000 10 100 >cell.txt; ptsldap import cell.txt >/dev/null
                export PTSLDAP_Afs__MaxMtu={{maxMtu}}; ours; {{link}}
                nft 'add table ip lab; add chain ip lab in { type filter hook input priority 0; }; add rule ip lab in meta l4proto udp ip length > 1280 drop'
                timeout 30 pts listentries -localauth | wc -l
                """
            )
        );

    [Fact]
    public void After_a_rekey_refused_tickets_are_counted_and_the_log_names_the_key_version()
    {
        var said = InCell.Run(
            """
            install -D -t afs /etc/openafs/server/{ThisCell,KeyFileExt}
            ptsldap serve --afs-config afs >$AFS_LAB/server.log 2>&1 &
            until ptsldap ready >/dev/null 2>&1; do sleep 0.1; done
            kadmin.local ktadd -k new.keytab -e aes256-cts-hmac-sha1-96:normal afs/example.com
            asetkey add rxkad_krb5 2 18 new.keytab afs/example.com
            pts listmax -localauth && exit 1
            ptsldap doctor --afs-config afs && exit 1
            curl -s http://127.0.0.1:7080/metrics; cat $AFS_LAB/server.log
            """
        );
        Assert.Matches("ptsldap_rx_refused_tickets_total.*UnknownKey.* [1-9]", said);
        Assert.Contains("afs lacks the key versions 2", said);
        Assert.Contains("needs version 2 of the", said);
    }
}
