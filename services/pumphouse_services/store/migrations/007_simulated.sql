-- The stations for which `pumphouse demo` may write simulated readings to this database.
CREATE TABLE simulated (station text PRIMARY KEY);
