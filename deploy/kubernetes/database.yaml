# One server. For a primary with a standby, leave this file out and change PUMPHOUSE_DATABASE in settings.yaml.
apiVersion: v1
kind: Service
metadata: {name: database}
spec:
  selector: {app: database}
  ports: [{name: postgres, port: 5432}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: database}
spec:
  serviceName: database
  replicas: 1
  selector: {matchLabels: {app: database}}
  template:
    metadata: {labels: {app: database}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 120
      securityContext:  # 70 is the image's `postgres`
        runAsNonRoot: true
        runAsUser: 70
        runAsGroup: 70
        fsGroup: 70
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: database
          image: timescale/timescaledb:2.29.2-pg18
          args: [postgres, -c, timescaledb.telemetry_level=off, -c, max_locks_per_transaction=512]
          env:
            - {name: TIMESCALEDB_TELEMETRY, value: "off"}
            - {name: TS_TUNE_MEMORY, value: 2GB}
            - {name: TS_TUNE_NUM_CPUS, value: "2"}
            - {name: POSTGRES_PASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: POSTGRES_PASSWORD}}}
            - {name: PUMPHOUSE_DB_PASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
          ports: [{name: postgres, containerPort: 5432}]
          readinessProbe:
            exec: {command: [pg_isready, --host=127.0.0.1, --port=5432, --username=pumphouse]}
            timeoutSeconds: 5
          resources: {requests: {cpu: 500m, memory: 2Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql}
            - {name: shm, mountPath: /dev/shm}
            - {name: init, mountPath: /docker-entrypoint-initdb.d/100_pumphouse.sql, subPath: 100_pumphouse.sql}
      volumes:
        - {name: shm, emptyDir: {medium: Memory, sizeLimit: 256Mi}}
        - {name: init, configMap: {name: database-init}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 50Gi}}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: database}
spec:
  podSelector: {matchLabels: {app: database}}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchExpressions: [{key: app, operator: In, values: [collector, scheduler, console, grafana, backup]}]
      ports: [{port: 5432}]
