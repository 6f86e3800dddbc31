using System.Text.RegularExpressions;

namespace PtsLdap.Interop.Tests;

public sealed class MonitoringTests
{
    [Fact]
    public void Each_alert_fires_for_its_fault_and_none_for_a_cell_that_is_well()
    {
        Lab.Require();
        var tests = Repository.In("tests", "alerts.yml");
        var alerts = Regex.Matches(File.ReadAllText(Repository.In("config", "alerts.yml")), @"alert: (\w+)");

        Assert.Contains("SUCCESS", Shell.Run("promtool", "test", "rules", tests).Ok());
        Assert.All(alerts, alert => Assert.Contains($"\"{alert.Groups[1]}\"", File.ReadAllText(tests)));
    }

    [Fact]
    public void Prometheus_has_data_for_every_panel_and_every_rule_and_sees_the_first_burst()
    {
        var output = InCell.Run(
            FlushTests.Functions
                + """
                start-slapd
                export PTSLDAP_Directory__{Url=ldap://127.0.0.1:1389,BindDn=cn=admin\,dc=example\,dc=com,Password=lab}
                export PTSLDAP_Directory__{PeopleBase=ou=people\,dc=example\,dc=com,Publish__Base=ou=afs\,dc=example\,dc=com}
                cat >prometheus.yml <<END
                global: { scrape_interval: 500ms, scrape_timeout: 500ms, evaluation_interval: 1s }
                rule_files: [$CONFIG/alerts.yml]
                scrape_configs: [{ job_name: ptsldap, static_configs: [{ targets: ["127.0.0.1:7080"] }] }]
                END
                prometheus --config.file prometheus.yml --storage.tsdb.path tsdb --web.listen-address 127.0.0.1:9090 2>prometheus.log &
                has_data() { curl -s 127.0.0.1:9090/api/v1/query --data-urlencode "query=$1" | jq -e '.data.result[0]' >/dev/null; }
                ours; start-fileserver; ptsldap backup >/dev/null; root createuser ana
                while read -r query; do
                  eventually has_data "${query//\$__rate_interval/1m}"; echo "$query"
                done < <(jq -r '.panels[].targets[].expr' $CONFIG/grafana/dashboard.json; grep -oP 'ptsldap_\w+({.*?})?' $CONFIG/alerts.yml)
                curl -s -H 'Authorization: Bearer wrong' '127.0.0.1:7080/api/v1/whoami#[1-60]' >/dev/null
                eventually has_data 'ALERTS{alertname="PtsLdapFailedSignIns",alertstate="firing"}'
                """,
            variables: ("CONFIG", Repository.In("config"))
        );

        Assert.InRange(Regex.Count(output, "ptsldap_.*\n"), 30, 60);
    }

    [Fact]
    public void Mail_to_another_host_needs_a_trusted_certificate_and_the_right_password()
    {
        var output = InCell.Run(
            FlushTests.Functions
                + """
                make-certificates
                smtp-server 2525 . $AFS_LAB/tls/server.{crt,key} >smtp.log 2>&1 &
                eventually grep -q ready smtp.log
                export PTSLDAP_Mail__{Url=smtp://afs1.example.com:2525,From=afs@example.com,User=afs,Password=secret}
                check() { ptsldap doctor | grep ' mail: ' || true; }
                check
                export SSL_CERT_FILE=$AFS_LAB/tls/ca.crt
                check
                PTSLDAP_Mail__Password=mistyped check
                """
        );

        Assert.Matches("^FAIL .*certificate.*\nok  .*\nFAIL .*535.*\n$", output);
        Assert.DoesNotContain("mistyped", output);
    }
}
