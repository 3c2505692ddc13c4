# Alerts for a croft site. They are yours to tune: "croft init --prometheus" replaces this file only with --force.
groups:
  - name: croft
    rules:
      - alert: CroftPartDown
        expr: up{job="croft"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stack }}: {{ $labels.part }} does not answer at {{ $labels.instance }}."
          description: Run "croft status". "pulumi up --refresh" starts a container that has stopped.

      - alert: CroftDnsFailing
        expr: |
          sum without (result) (rate(croft_dns_queries_total{result=~"failed|overloaded"}[5m]))
            > 0.1 * sum without (result) (rate(croft_dns_queries_total[5m]))
          or max without (upstream) (croft_dns_upstream_up) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stack }}: more than a tenth of DNS queries fail, or no upstream resolver answers."
          description: Run "croft status", which gives each upstream's problem.

      - alert: CroftTorDown
        expr: croft_dns_tor_bootstrap_percent < 100 or croft_dns_tor_up == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stack }}: the DNS converter has no way through Tor."
          description: Run "croft logs tor".

      - alert: CroftListStale
        expr: croft_dns_list_stale == 1
        for: 60m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stack }}: the block list {{ $labels.list }} is out of date, or was never loaded."
          description: Run "croft status", which says why it could not be read.

      # The relay remembers a station for good. After a week, this takes it to have been retired.
      - alert: CroftStationSilent
        expr: croft_relay_station_silence_seconds > 15 * 60 < 7 * 86400
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stack }}: station {{ $labels.station }} has been silent for {{ $value | humanizeDuration }}."
          description: Check the console's power and Wi-Fi. "croft logs relay" shows uploads that were refused.

      - alert: CroftBacklogGrowing
        expr: min_over_time(croft_relay_sink_backlog[10m]) > 0 and delta(croft_relay_sink_backlog[10m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stack }}: readings are piling up for {{ $labels.sink }}."
          description: They are kept in the relay's outbox meanwhile. "croft status" says why they are not delivered.

      - alert: CroftOutboxNearlyFull
        expr: croft_relay_outbox_bytes > 0.8 * croft_relay_outbox_limit_bytes or croft_relay_outbox_full == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stack }}: the relay's outbox is nearly full, and a full one refuses uploads."
          description: Mend the destination that has the backlog, or give the outbox or its disk more room.

      - alert: CroftReadingsSetAside
        expr: croft_relay_sink_set_aside > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stack }}: {{ $labels.sink }} has refused readings, which the relay has set aside."
          description: Run "croft status", which gives the cause. The relay offers them again when it restarts.

      - alert: CroftBridgeStuck
        expr: croft_bridge_kafka_up == 0 or croft_bridge_hub_up == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.stack }}: the bridge cannot reach its hub or Kafka."
          description: Run "croft logs bridge".
