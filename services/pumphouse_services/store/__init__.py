"""PostgreSQL and TimescaleDB: the only package that holds SQL."""
