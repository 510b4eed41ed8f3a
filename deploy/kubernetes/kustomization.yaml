apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: pumphouse
resources: [settings.yaml, database.yaml, collector.yaml, scheduler.yaml, console.yaml, grafana.yaml, backup.yaml]
images:
  - {name: pumphouse, newName: registry.invalid/pumphouse}  # where you pushed the image; none is published
