"""Grafana dashboards as code. Private to Pumphouse: no name in this package is a public interface."""
