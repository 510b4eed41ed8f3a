# Written by `pumphouse grafana export`, which replaces any edit.
apiVersion: 1
datasources:
- uid: pumphouse
  name: Pumphouse
  type: grafana-postgresql-datasource
  access: proxy
  url: $PUMPHOUSE_GRAFANA_DB_HOST
  user: $PUMPHOUSE_GRAFANA_DB_USER
  jsonData:
    database: $PUMPHOUSE_GRAFANA_DB_NAME
    sslmode: $PUMPHOUSE_GRAFANA_DB_SSLMODE
    postgresVersion: 1500
    maxOpenConns: 10
  secureJsonData:
    password: $PUMPHOUSE_GRAFANA_DB_PASSWORD
