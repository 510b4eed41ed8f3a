apiVersion: v1
kind: Service
metadata: {name: console}
spec:
  selector: {app: console}
  ports: [{name: http, port: 8750}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: console}
spec:
  replicas: 1  # failed logins are counted in memory
  selector: {matchLabels: {app: console}}
  template:
    metadata: {labels: {app: console}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 60
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: {app: console}}
      containers:
        - name: console
          image: pumphouse:0.1.0
          args: [run, /site/plant.yaml, --only, console, --host, 0.0.0.0, --port, "8750"]
          envFrom: [{configMapRef: {name: settings}}, {secretRef: {name: site, optional: true}}]
          env:
            - {name: PGPASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
          ports: [{name: http, containerPort: 8750}]
          # /health fails while the database is away, and a restart would not help with that.
          startupProbe: {tcpSocket: {port: http}, periodSeconds: 3, failureThreshold: 60}
          livenessProbe: {tcpSocket: {port: http}, timeoutSeconds: 5}
          readinessProbe: {tcpSocket: {port: http}}  # its own page says that the database is away
          resources: {requests: {cpu: 250m, memory: 512Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: site, mountPath: /site, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: site, configMap: {name: site}}
        - {name: tmp, emptyDir: {}}
        - {name: data, emptyDir: {}}
