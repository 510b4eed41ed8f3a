# The second pod is the standby. The volume keeps only the name under which a pod reports its health.
apiVersion: v1
kind: Service
metadata: {name: scheduler}
spec:
  clusterIP: None
  selector: {app: scheduler}
  ports: [{name: http, port: 8750}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: scheduler}
spec:
  serviceName: scheduler
  replicas: 2
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: scheduler}}
  template:
    metadata: {labels: {app: scheduler}}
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
          labelSelector: {matchLabels: {app: scheduler}}
      containers:
        - name: scheduler
          image: pumphouse:0.1.0
          args: [run, /site/plant.yaml, --only, scheduler, --host, 0.0.0.0, --port, "8750"]
          envFrom: [{configMapRef: {name: settings}}, {secretRef: {name: site, optional: true}}]
          env:
            - {name: PGPASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
          ports: [{name: http, containerPort: 8750}]
          # /health fails while the database is away, and a restart would not help with that.
          startupProbe: {tcpSocket: {port: http}, periodSeconds: 3, failureThreshold: 60}
          livenessProbe: {tcpSocket: {port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /health, port: http}, timeoutSeconds: 5}
          resources: {requests: {cpu: 250m, memory: 512Mi}}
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
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
