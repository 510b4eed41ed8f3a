-- What each running role last said of itself. Counts are of samples or scans, since the role started.

CREATE TABLE heartbeat (
    instance text NOT NULL,  -- one for each data folder, since a container's host name does not last
    role text NOT NULL,
    host text NOT NULL,
    stations text[] NOT NULL,
    time timestamptz NOT NULL,  -- by the database's clock
    clock_ahead_s float8 NOT NULL,  -- the host's clock against the database's
    stopped boolean NOT NULL,  -- it was told to stop, and did
    standby boolean NOT NULL DEFAULT false,  -- a collector whose devices another one polls
    problem text,
    plant_problem text,  -- why the last edit of the plant file was refused
    -- The rest is a collector's.
    spool_depth bigint,
    spool_age_s float8,
    spool_share float8,
    committed bigint,
    rejects bigint,
    last_reject text,
    dropped bigint,
    spool_problem text,
    PRIMARY KEY (instance, role)
);

CREATE TABLE device_heartbeat (
    instance text NOT NULL,
    role text NOT NULL DEFAULT 'collector',
    device text NOT NULL,
    stations text[] NOT NULL,
    online boolean,  -- NULL until its first scan has ended
    problem text,
    last_answer timestamptz,
    scans bigint NOT NULL,
    failed_scans bigint NOT NULL,
    missed_scans bigint NOT NULL,
    bad_signals jsonb NOT NULL,  -- the quality of each signal that has no value although the device answers
    PRIMARY KEY (instance, device),
    FOREIGN KEY (instance, role) REFERENCES heartbeat ON DELETE CASCADE
);

CREATE VIEW role_health AS
SELECT role, host, instance, stations, time AS last_heard, extract(epoch FROM now() - time)::float8 AS silent_s,
    stopped, problem, plant_problem, clock_ahead_s,
    spool_depth, spool_age_s, spool_share, committed, rejects, last_reject, dropped, spool_problem, standby
FROM heartbeat;

CREATE VIEW device_health AS
SELECT device, host, instance, own.stations, time AS last_heard, online, own.problem, last_answer,
    scans, failed_scans, missed_scans, bad_signals
FROM device_heartbeat AS own JOIN heartbeat USING (instance, role);

-- Where a retention has deleted samples. The results there are final.
CREATE TABLE expired (
    station text NOT NULL,
    start_time timestamptz NOT NULL,
    end_time timestamptz NOT NULL,
    longest_step_s float8 NOT NULL
);
CREATE INDEX ON expired (station, end_time);
