apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: backups}
spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 50Gi}}}
---
apiVersion: batch/v1
kind: CronJob
metadata: {name: backup}
spec:
  schedule: 30 1 * * *
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        metadata: {labels: {app: backup}}
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch  # or each mount would open the files to the group
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: backup
              image: pumphouse:0.1.0
              command: [sh, -c, 'exec pumphouse backup --out /backups/day-`date +%u`.zip']  # one file a weekday
              envFrom: [{configMapRef: {name: settings}}]
              env:
                - {name: PGPASSWORD, valueFrom: {secretKeyRef: {name: passwords, key: PUMPHOUSE_DB_PASSWORD}}}
              resources: {requests: {cpu: 250m, memory: 256Mi}}
              securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
              volumeMounts: [{name: backups, mountPath: /backups}]
          volumes: [{name: backups, persistentVolumeClaim: {claimName: backups}}]
