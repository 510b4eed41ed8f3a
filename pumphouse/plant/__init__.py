"""The plant file: its model, units and validation."""
