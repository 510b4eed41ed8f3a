-- One row for each alarm that has ever been raised. `key` is its kind and subject.
CREATE TABLE alarm (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key text NOT NULL UNIQUE,
    kind text NOT NULL,
    station text NOT NULL,  -- empty where it concerns no one station
    subject text NOT NULL,
    priority text NOT NULL,
    state text NOT NULL,
    active boolean NOT NULL,
    stale boolean NOT NULL,  -- its data is lost, and `value` is the last known
    value float8,
    limit_value float8,
    unit text NOT NULL,
    parameters jsonb NOT NULL,
    text text NOT NULL,  -- in English
    raised_at timestamptz NOT NULL,
    changed_at timestamptz NOT NULL,
    changed_by text,
    suppressed_by text,
    shelved_until timestamptz,
    reason text
);
CREATE INDEX ON alarm (id) WHERE state <> 'normal';

CREATE TABLE alarm_journal (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time timestamptz NOT NULL,
    alarm integer NOT NULL REFERENCES alarm,
    event text NOT NULL,
    state text NOT NULL,  -- after the event
    user_name text,
    note text,
    kind text NOT NULL,
    station text NOT NULL,
    subject text NOT NULL,
    priority text NOT NULL,
    value float8,
    limit_value float8,
    unit text NOT NULL,
    parameters jsonb NOT NULL,
    text text NOT NULL,
    shelved_until timestamptz
);
CREATE INDEX ON alarm_journal (time);
CREATE INDEX ON alarm_journal (alarm, id);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the alarm journal can only be appended to';
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON alarm_journal
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
ALTER TABLE alarm_journal ENABLE ALWAYS TRIGGER append_only;

-- One row for each journal entry and address. An address is a secret, so it is named by its route and its place there.
-- No foreign key: it would answer a TRUNCATE of the journal with a hint to use CASCADE.
CREATE TABLE outbox (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    entry bigint NOT NULL,
    route text NOT NULL,
    address smallint NOT NULL,
    escalation boolean NOT NULL,
    due_at timestamptz NOT NULL,
    next_try_at timestamptz NOT NULL,
    tries integer NOT NULL DEFAULT 0,
    outcome text,  -- sent, digest or cancelled; NULL while it waits
    done_at timestamptz,
    UNIQUE (entry, route, address)
);
CREATE INDEX ON outbox (next_try_at) WHERE outcome IS NULL;
CREATE INDEX ON outbox (done_at);
