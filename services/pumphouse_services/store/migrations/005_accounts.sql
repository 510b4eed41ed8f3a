-- Who may use the console. No password, session key or token is kept, only its hash.

CREATE TABLE account (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'operator', 'engineer')),
    password_hash text NOT NULL,
    created timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE login (
    key_hash bytea PRIMARY KEY,
    account text NOT NULL REFERENCES account ON DELETE CASCADE,
    last_used timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE token (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'operator', 'engineer')),
    key_hash bytea NOT NULL UNIQUE,
    created timestamptz NOT NULL DEFAULT now()
);
