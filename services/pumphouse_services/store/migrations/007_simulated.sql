-- A row here says that `pumphouse demo` may write simulated readings to this database.
CREATE TABLE simulated (since timestamptz NOT NULL DEFAULT now());
