"""Readings in, nothing else. Private to Pumphouse: no name in this package is a public interface."""
