# For 'promtool test rules'. Each series has a value a minute.
rule_files: [../config/alerts.yml]
tests:
  - name: A cell that is well sets off nothing
    interval: 1m
    input_series:
      - { series: 'up{job="ptsldap"}', values: 1x60 }
      - { series: 'ptsldap_store_up', values: 1x60 }
      - { series: 'ptsldap_health{check="mail"}', values: 1x60 }
      - { series: 'ptsldap_store_went_back', values: 0x60 }
      - { series: 'ptsldap_fileserver_lag_seconds', values: 1x60 }
      - { series: 'ptsldap_flush_active', values: 1x60 }
      - { series: 'ptsldap_rx_refused_tickets_total{reason="UnknownKey"}', values: 0x60 }
      - { series: 'ptsldap_audit_backlog', values: 10x60 }
      - { series: 'ptsldap_backup_age_seconds', values: 86400x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="0.1"}', values: 0+100x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="2.5"}', values: 0+100x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="+Inf"}', values: 0+100x60 }
      - { series: 'ptsldap_sync_lag_seconds', values: 1x60 }
      - { series: 'ptsldap_sync_held', values: 0x60 }
      - { series: 'ptsldap_sync_troubles{kind="Conflict"}', values: 0x60 }
      - { series: 'ptsldap_sync_drift_total', values: 0x60 }
      - { series: 'ptsldap_signin_failures_total', values: 0x60 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples: []

  - name: Each fault sets off its alert, and so does the first burst of a counter
    interval: 1m
    input_series:
      - { series: 'up{job="ptsldap"}', values: 0x60 }
      - { series: 'ptsldap_store_up', values: 0x60 }
      - { series: 'ptsldap_health{check="mail"}', values: 0x60 }
      - { series: 'ptsldap_store_went_back', values: 1x60 }
      - { series: 'ptsldap_fileserver_lag_seconds', values: 90x60 }
      - { series: 'ptsldap_flush_active', values: 0x60 }
      - { series: 'ptsldap_rx_refused_tickets_total{reason="UnknownKey"}', values: 0x55 20x5 }
      - { series: 'ptsldap_audit_backlog', values: 5000x60 }
      - { series: 'ptsldap_backup_age_seconds', values: 260000x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="0.1"}', values: 0x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="2.5"}', values: 0+100x60 }
      - { series: 'ptsldap_store_commit_duration_seconds_bucket{le="+Inf"}', values: 0+100x60 }
      - { series: 'ptsldap_sync_lag_seconds', values: 400x60 }
      - { series: 'ptsldap_sync_held', values: 60x60 }
      - { series: 'ptsldap_sync_troubles{kind="Conflict"}', values: 1x60 }
      - { series: 'ptsldap_sync_drift_total', values: 0x55 1x5 }
      - { series: 'ptsldap_signin_failures_total', values: 0x55 60x5 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - { labels: '{alertname="PtsLdapNodeDown"}', value: 1 }
          - { labels: '{alertname="PtsLdapStoreFailing"}', value: 1 }
          - { labels: '{alertname="PtsLdapPartFailing"}', value: 1 }
          - { labels: '{alertname="PtsLdapStoreWentBack"}', value: 1 }
          - { labels: '{alertname="PtsLdapFileServerBehind"}', value: 1 }
          - { labels: '{alertname="PtsLdapFlushingInDoubt"}', value: 1 }
          - { labels: '{alertname="PtsLdapTicketsRefused"}', value: 1 }
          - { labels: '{alertname="PtsLdapAuditLogBehind"}', value: 1 }
          - { labels: '{alertname="PtsLdapBackupOld"}', value: 1 }
          - { labels: '{alertname="PtsLdapSlowCommits"}', value: 1 }
          - { labels: '{alertname="PtsLdapSyncBehind"}', value: 1 }
          - { labels: '{alertname="PtsLdapPlanHeld"}', value: 1 }
          - { labels: '{alertname="PtsLdapConflicts"}', value: 1 }
          - { labels: '{alertname="PtsLdapDrift"}', value: 1 }
          - { labels: '{alertname="PtsLdapFailedSignIns"}', value: 1 }

  - name: A cell that has never had a backup is reported after two days
    interval: 1m
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 51h
        exp_samples:
          - { labels: '{alertname="PtsLdapNoBackup"}', value: 1 }
