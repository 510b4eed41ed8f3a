# Written by `pumphouse grafana export`, which replaces any edit.
apiVersion: 1
groups:
- orgId: 1
  name: Pumphouse
  folder: Pumphouse
  interval: 1m
  rules:
  - uid: pumphouse-silent
    title: Pumphouse is silent
    condition: B
    data:
    - refId: A
      datasourceUid: pumphouse
      relativeTimeRange:
        from: 600
        to: 0
      model:
        refId: A
        datasource:
          type: grafana-postgresql-datasource
          uid: pumphouse
        editorMode: code
        rawQuery: true
        format: table
        rawSql: "SELECT role, coalesce(host, 'no host') AS host, coalesce(max(silent_s), 1e9)::float8 AS silent_s\nFROM (VALUES ('collector'), ('scheduler')) AS wanted (role) LEFT JOIN pumphouse_views.services USING (role) GROUP BY 1, 2"
    - refId: B
      datasourceUid: __expr__
      relativeTimeRange:
        from: 600
        to: 0
      model:
        refId: B
        type: threshold
        datasource:
          type: __expr__
          uid: __expr__
        expression: A
        conditions:
        - evaluator:
            type: gt
            params:
            - 120
    for: 1m
    noDataState: Alerting
    execErrState: Alerting
    labels:
      service: pumphouse
      severity: critical
    annotations:
      summary: A Pumphouse collector or scheduler is silent, or its database does not answer.
      description: Alarms may be missed. Check the database, then the service that the labels name.
