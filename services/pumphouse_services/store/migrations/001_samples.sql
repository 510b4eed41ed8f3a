-- {by_time} is a partition clause, or nothing where the table is to become a hypertable.

CREATE TABLE signal (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    station text NOT NULL,
    -- These sum up its samples, and are coarse so that few writes change them.
    imported boolean NOT NULL DEFAULT false,  -- some sample came from a file
    polled_since timestamptz,  -- the minute of the first sample from a collector
    last_day timestamptz,  -- the UTC day of the newest sample
    longest_step_s float8 NOT NULL DEFAULT 0
);
CREATE INDEX ON signal (station);

-- Wide columns come first, to waste no padding. A foreign key would cost more than the insert itself.
CREATE TABLE sample (
    time timestamptz NOT NULL,
    value float8,
    step_s float8 NOT NULL,
    signal integer NOT NULL,
    quality smallint NOT NULL,
    averaged boolean NOT NULL,
    PRIMARY KEY (signal, time)
) {by_time};

-- The hours in which a station has samples, and their steps, which say how far around a period to read.
CREATE TABLE sampled_hour (
    station text NOT NULL,
    time timestamptz NOT NULL,
    shortest_step_s float8 NOT NULL,
    longest_step_s float8 NOT NULL,
    PRIMARY KEY (station, time)
);

-- Where samples were added. Writers only append: an upsert that does nothing could race with the drain.
CREATE TABLE changed (
    station text NOT NULL,
    first_time timestamptz NOT NULL,
    last_time timestamptz NOT NULL,
    step_s float8 NOT NULL
);
CREATE INDEX ON changed (station);
