# Prometheus alert rules. They expect every serve process to be scraped as job "gridclear",
# with the web password as the bearer token if it runs with --auth.
groups:
  - name: gridclear
    rules:
      - alert: GridclearDown
        expr: up{job="gridclear"} == 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: GridclearNoIngest
        # A market whose processes are all gone has no series, so it is remembered for a day.
        expr: max by (market) (last_over_time(gridclear_ingest_leader[1d])) unless on (market) gridclear_ingest_leader == 1
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "No process answers submissions or closes gates in {{ $labels.market }}" }
      - alert: GridclearRefusingOrders
        expr: gridclear_admitting_orders == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.market }} refuses orders: its disk is full" }
      - alert: GridclearDiskFilling
        expr: predict_linear(gridclear_disk_free_bytes[6h], 3 * 86400) < 2 ^ 30
        for: 30m
        labels: { severity: warning }
        annotations: { summary: "The disk of {{ $labels.market }} will be full within three days" }
      - alert: GridclearReceiptsLate
        expr: gridclear_log_backlog > 1000
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "Submissions to {{ $labels.market }} wait for their receipts" }
      - alert: GridclearDayStuck
        expr: gridclear_clearing_days > 0
        for: 10m
        labels: { severity: critical }
        annotations: { summary: "A closed day of {{ $labels.market }} has had no summary for ten minutes" }
      - alert: GridclearPeriodFailed
        expr: increase(gridclear_failed_periods_total[1h]) > 0
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.market }} published a {{ $labels.result }} result as failed" }
      - alert: GridclearLogDamaged
        expr: gridclear_lost_entries > 0
        labels: { severity: critical }
        annotations: { summary: "The log of {{ $labels.market }} has lost entries, whose days get no prices: run gridclear repair" }
      - alert: GridclearServerDamaged
        # The series begins with the first finding, and lasts until that process restarts.
        expr: gridclear_damaged_copies_total > 0
        labels: { severity: warning }
        annotations: { summary: "Server {{ $labels.server }} has a damaged copy of {{ $labels.market }}: replace it" }
      - alert: GridclearRestarting
        expr: sum by (market) (increase(gridclear_consumer_restarts_total[10m])) > 50
        labels: { severity: warning }
        annotations: { summary: "The consumers of {{ $labels.market }} keep starting over: see the log" }
