-- What the views need of the plant file. The scheduler keeps it current. The views themselves are in ../views.sql.

CREATE TABLE plant_site (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    name text,
    timezone text,
    currency text,
    density_kg_m3 float8,
    console_url text  -- from `grafana prepare`
);

CREATE TABLE plant_station (
    station text PRIMARY KEY,
    title text NOT NULL,
    position integer NOT NULL,
    baseline text NOT NULL,
    fitted boolean NOT NULL,  -- its chosen baseline is a regression on a reference period
    refusal text  -- why that regression gives no saving in any period
);

CREATE TABLE plant_pump (
    station text NOT NULL,
    pump text NOT NULL,
    title text NOT NULL,
    position integer NOT NULL,
    left_m3h float8 NOT NULL,
    left_m float8 NOT NULL,
    right_m3h float8 NOT NULL,
    right_m float8 NOT NULL,
    curve_m3h float8[] NOT NULL,
    curve_m float8[] NOT NULL,
    PRIMARY KEY (station, pump)
);

CREATE TABLE plant_point (
    station text NOT NULL,
    point text NOT NULL,
    title text NOT NULL,
    position integer NOT NULL,
    min_m float8 NOT NULL,
    max_m float8,
    PRIMARY KEY (station, point)
);

-- Those that a device polls.
CREATE TABLE plant_signal (
    signal text PRIMARY KEY,
    station text NOT NULL,
    device text NOT NULL,
    unit text NOT NULL
);
