# promtool test rules deploy/alerts_test.yaml
rule_files: [alerts.yaml]
tests:
  - name: a sound market, whose new worker starts while a day is clearing
    interval: 1m
    input_series:
      - { series: 'up{job="gridclear"}', values: 1x60 }
      - { series: 'gridclear_ingest_leader{market="m", instance="a"}', values: 1x60 }
      - { series: 'gridclear_ingest_leader{market="m", instance="b"}', values: 0x60 }
      - { series: 'gridclear_admitting_orders{market="m"}', values: 1x60 }
      - { series: 'gridclear_disk_free_bytes{market="m"}', values: 100000000000-1000000x60 }
      - { series: 'gridclear_log_backlog{market="m"}', values: 5000 0x59 }
      - { series: 'gridclear_clearing_days{market="m"}', values: 1 1 0x58 }
      - { series: 'gridclear_failed_periods_total{market="m", result="zonal"}', values: 0x60 }
      - { series: 'gridclear_consumer_restarts_total{market="m"}', values: 0+1x60 }
      - { series: 'gridclear_lost_entries{market="m"}', values: 0x60 }
      - { series: 'gridclear_damaged_copies_total{market="m", server=""}', values: 0x60 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[2h])', eval_time: 1h }

  - name: a market with every fault
    interval: 1m
    input_series:
      - { series: 'up{job="gridclear"}', values: 0x60 }
      - { series: 'gridclear_ingest_leader{market="m"}', values: 0x60 }
      - { series: 'gridclear_admitting_orders{market="m"}', values: 0x60 }
      - { series: 'gridclear_disk_free_bytes{market="m"}', values: 100000000000-100000000x60 }
      - { series: 'gridclear_log_backlog{market="m"}', values: 5000x60 }
      - { series: 'gridclear_clearing_days{market="m"}', values: 1x60 }
      - { series: 'gridclear_failed_periods_total{market="m", result="zonal"}', values: 0x30 1x29 }
      - { series: 'gridclear_consumer_restarts_total{market="m"}', values: 0+10x60 }
      - { series: 'gridclear_lost_entries{market="m"}', values: 1x60 }
      - { series: 'gridclear_damaged_copies_total{market="m", server="nats-1"}', values: 1x60 }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertstate="firing"})', eval_time: 1h, exp_samples: [{ labels: '{}', value: 10 }] }

  - name: one of two markets loses all its processes
    interval: 1m
    input_series:
      - { series: 'gridclear_ingest_leader{market="m"}', values: 1x60 }
      - { series: 'gridclear_ingest_leader{market="n"}', values: 1x10 stale }
    alert_rule_test:
      - alertname: GridclearNoIngest
        eval_time: 15m
        exp_alerts:
          - exp_labels: { market: "n", severity: critical }
            exp_annotations: { summary: No process answers submissions or closes gates in n }
