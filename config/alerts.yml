# Example alert rules for Prometheus. They assume that each node is scraped under the job "ptsldap".
groups:
  - name: ptsldap
    rules:
      - alert: PtsLdapNodeDown
        expr: up{job="ptsldap"} == 0
        for: 2m
        labels: { severity: page }
      - alert: PtsLdapStoreFailing
        expr: ptsldap_store_up == 0
        for: 1m
        labels: { severity: page }
        annotations: { summary: "Changes are refused. Reads stop too after Store.MaxStaleness." }
      - alert: PtsLdapPartFailing
        expr: ptsldap_health{check!~"store|history"} == 0
        for: 5m
        labels: { severity: ticket }
        annotations: { summary: "The {{ $labels.check }} fails. See: ptsldap doctor" }
      - alert: PtsLdapStoreWentBack
        expr: ptsldap_store_went_back == 1
        labels: { severity: page }
        annotations: { summary: "Changes were lost, and wait for a replay. See: ptsldap recovery status" }
      - alert: PtsLdapFileServerBehind
        expr: ptsldap_fileserver_up == 0 or ptsldap_fileserver_lag_seconds > 60
        for: 5m
        labels: { severity: page }
        annotations: { summary: "Removed members keep their rights on {{ $labels.server }}. See: ptsldap fileservers" }
      - alert: PtsLdapFlushingInDoubt
        expr: max(ptsldap_flush_active) == 0 or max(ptsldap_flush_problems) > 0
        for: 10m
        labels: { severity: ticket }
        annotations: { summary: "Some file server may not learn of removals. See: ptsldap fileservers" }
      - alert: PtsLdapTicketsRefused
        expr: increase(ptsldap_rx_refused_tickets_total{reason=~"UnknownKey|BadTicket"}[10m]) > 10
        labels: { severity: page }
        annotations: { summary: "The server may lack the cell's newest key. Its log names the key version." }
      - alert: PtsLdapAuditLogBehind
        expr: min_over_time(ptsldap_audit_backlog[10m]) > 1000
        labels: { severity: ticket }
      - alert: PtsLdapBackupOld
        expr: min(ptsldap_backup_age_seconds) > 50 * 3600
        labels: { severity: ticket }
        annotations: { summary: "No node has taken a backup for two days. See: systemctl status ptsldap-backup" }
      - alert: PtsLdapNoBackup
        expr: absent(ptsldap_backup_age_seconds)
        for: 50h
        labels: { severity: ticket }
        annotations: { summary: "No node has ever taken a backup. See: systemctl status ptsldap-backup.timer" }
      - alert: PtsLdapSlowCommits
        expr: histogram_quantile(0.99, rate(ptsldap_store_commit_duration_seconds_bucket[10m])) > 0.5
        for: 15m
        labels: { severity: ticket }
      - alert: PtsLdapSyncBehind
        expr: ptsldap_sync_lag_seconds > 300 or ptsldap_sync_failing == 1
        for: 5m
        labels: { severity: page }
        annotations: { summary: "Removals are not reaching the other side. See: ptsldap sync status" }
      - alert: PtsLdapPlanHeld
        expr: ptsldap_sync_held > 0
        labels: { severity: page }
        annotations: { summary: "Removals wait for approval. See: ptsldap sync plan" }
      - alert: PtsLdapConflicts
        expr: ptsldap_sync_troubles{kind!="Departed"} > 0
        for: 30m
        labels: { severity: ticket }
      - alert: PtsLdapDrift
        expr: increase(ptsldap_sync_drift_total[1h]) > 0
        labels: { severity: ticket }
        annotations: { summary: "Someone edits published groups. See: ptsldap audit --kind DirectoryDrift" }
      - alert: PtsLdapFailedSignIns
        expr: sum(increase(ptsldap_signin_failures_total[10m])) > 50
        labels: { severity: ticket }
