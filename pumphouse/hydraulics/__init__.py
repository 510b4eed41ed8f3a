"""Pump curves, affinity laws, drive losses and sets of pumps."""
