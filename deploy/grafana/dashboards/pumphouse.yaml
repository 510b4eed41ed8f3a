# Written by `pumphouse grafana export`, which replaces any edit.
apiVersion: 1
providers:
- name: Pumphouse
  type: file
  folder: Pumphouse
  folderUid: pumphouse
  options:
    path: /etc/grafana/provisioning/dashboards/pumphouse
