apiVersion: v1
kind: ConfigMap
metadata: {name: settings}
data:
  PUMPHOUSE_DATABASE: postgresql://pumphouse@database:5432/pumphouse
  PUMPHOUSE_GRAFANA_DB_HOST: database:5432
  PUMPHOUSE_ALLOW_HOST: localhost  # the console's name at your ingress
  FORWARDED_ALLOW_IPS: 127.0.0.1  # the ingress controller's addresses
  PUMPHOUSE_CONSOLE_URL: http://127.0.0.1:8750
  GRAFANA_URL: http://127.0.0.1:3000
