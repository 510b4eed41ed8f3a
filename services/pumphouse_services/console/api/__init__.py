"""The HTTP API. Each module has a `router`."""
