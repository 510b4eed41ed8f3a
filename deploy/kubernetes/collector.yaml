# The second pod is the standby. Each has a spool of its own, which must outlive it.
# To share out the stations, copy this file under another name and add `--station ID` to the args of each copy.
apiVersion: v1
kind: Service
metadata: {name: collector}
spec:
  clusterIP: None
  selector: {app: collector}
  ports: [{name: http, port: 8750}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: collector}
spec:
  serviceName: collector
  replicas: 2
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: collector}}
  template:
    metadata: {labels: {app: collector}}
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
          labelSelector: {matchLabels: {app: collector}}
      containers:
        - name: collector
          image: pumphouse:0.1.0
          args: [run, /site/plant.yaml, --only, collector, --host, 0.0.0.0, --port, "8750"]
          envFrom: [{configMapRef: {name: settings}}, {secretRef: {name: site, optional: true}}]
          env:
            - {name: PGPASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
          ports: [{name: http, containerPort: 8750}]
          # /health fails while the database is away, and a restart would not help with that.
          startupProbe: {tcpSocket: {port: http}, periodSeconds: 3, failureThreshold: 60}
          livenessProbe: {tcpSocket: {port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /health, port: http}, timeoutSeconds: 5}
          resources: {requests: {cpu: 250m, memory: 400Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: site, mountPath: /site, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: site, configMap: {name: site}}
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 2Gi}}}
