apiVersion: v1
kind: Service
metadata: {name: grafana}
spec:
  selector: {app: grafana}
  ports: [{name: http, port: 3000}]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: grafana}
spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: grafana}
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector: {matchLabels: {app: grafana}}
  template:
    metadata: {labels: {app: grafana}}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 472
        fsGroup: 472
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        - name: prepare
          image: pumphouse:0.1.0
          args: [grafana, prepare]
          envFrom: [{configMapRef: {name: settings}}]
          env:
            - {name: PGPASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
            - name: PUMPHOUSE_GRAFANA_DB_PASSWORD
              valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_GRAFANA_DB_PASSWORD}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
        - name: export
          image: pumphouse:0.1.0
          args: [grafana, export, /etc/grafana/provisioning]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: provisioning, mountPath: /etc/grafana/provisioning}]
      containers:
        - name: grafana
          image: grafana/grafana:12.2.0
          env:
            - name: GF_SECURITY_ADMIN_PASSWORD
              valueFrom: {secretKeyRef: {name: passwords, key: GRAFANA_ADMIN_PASSWORD}}
            - {name: GF_SECURITY_SECRET_KEY, valueFrom: {secretKeyRef: {name: passwords, key: GRAFANA_SECRET_KEY}}}
            - {name: GF_DATE_FORMATS_DEFAULT_TIMEZONE, valueFrom: {secretKeyRef: {name: passwords, key: SITE_TIMEZONE}}}
            - {name: GF_SERVER_ROOT_URL, valueFrom: {configMapKeyRef: {name: settings, key: GRAFANA_URL}}}
            - name: GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH
              value: /etc/grafana/provisioning/dashboards/pumphouse/dispatch.json
            - name: PUMPHOUSE_GRAFANA_DB_HOST
              valueFrom: {configMapKeyRef: {name: settings, key: PUMPHOUSE_GRAFANA_DB_HOST}}
            - {name: PUMPHOUSE_GRAFANA_DB_NAME, value: pumphouse}
            - {name: PUMPHOUSE_GRAFANA_DB_USER, value: pumphouse_grafana}
            - name: PUMPHOUSE_GRAFANA_DB_PASSWORD
              valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_GRAFANA_DB_PASSWORD}}
            - {name: PUMPHOUSE_GRAFANA_DB_SSLMODE, value: disable}
            # Each of these would reach for the internet.
            - {name: GF_ANALYTICS_REPORTING_ENABLED, value: "false"}
            - {name: GF_ANALYTICS_CHECK_FOR_UPDATES, value: "false"}
            - {name: GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES, value: "false"}
            - {name: GF_ANALYTICS_FEEDBACK_LINKS_ENABLED, value: "false"}
            - {name: GF_NEWS_NEWS_FEED_ENABLED, value: "false"}
            - {name: GF_PLUGINS_PREINSTALL_DISABLED, value: "true"}
            - {name: GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED, value: "true"}
            - {name: GF_SECURITY_DISABLE_GRAVATAR, value: "true"}
            - {name: GF_SNAPSHOTS_EXTERNAL_ENABLED, value: "false"}
          ports: [{name: http, containerPort: 3000}]
          startupProbe: {httpGet: {path: /api/health, port: http}, periodSeconds: 5, failureThreshold: 60}
          livenessProbe: {tcpSocket: {port: http}, timeoutSeconds: 5}
          readinessProbe: {httpGet: {path: /api/health, port: http}, timeoutSeconds: 5}
          resources: {requests: {cpu: 100m, memory: 256Mi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: data, mountPath: /var/lib/grafana}
            - {name: provisioning, mountPath: /etc/grafana/provisioning, readOnly: true}
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: grafana}}
        - {name: provisioning, emptyDir: {}}
