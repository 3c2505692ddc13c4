# Run it with: prometheus --config.file=prometheus/prometheus.yml
# For a Prometheus that you have already, copy this folder beside its configuration, and add the two entries below.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - croft-alerts.yml

scrape_configs:
  - job_name: croft
    file_sd_configs:
      - files: [croft-targets/*.yml]

# Prometheus shows alerts on its own page. It takes an Alertmanager to send them to you.
# alerting:
#   alertmanagers:
#     - static_configs:
#         - targets: [127.0.0.1:9093]
