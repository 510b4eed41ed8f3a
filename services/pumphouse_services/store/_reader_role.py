"""The role with which Grafana logs in. It reads the public views, and nothing else."""

from typing import NamedTuple

import psycopg
from psycopg import sql
from psycopg.errors import InsufficientPrivilege

from pumphouse._errors import InputError
from pumphouse_services.store._database import Database
from pumphouse_services.store._locks import Lock, take
from pumphouse_services.store._views import SCHEMA, install_views

_LONGEST_NAME = 63  # bytes; PostgreSQL would cut a longer one short
_GRANTS = f"""
GRANT CONNECT ON DATABASE {{database}} TO {{role}};
GRANT USAGE ON SCHEMA {SCHEMA} TO {{role}};
GRANT SELECT ON ALL TABLES IN SCHEMA {SCHEMA} TO {{role}};
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA {SCHEMA} TO {{role}};
ALTER DEFAULT PRIVILEGES IN SCHEMA {SCHEMA} GRANT SELECT ON TABLES TO {{role}}
"""
# Compiling a query takes longer than running any of the dashboards', and a year's sums would spill to disk.
_SETTINGS = """
ALTER ROLE {role} LOGIN PASSWORD {verifier};
ALTER ROLE {role} IN DATABASE {database} SET default_transaction_read_only = on;
ALTER ROLE {role} IN DATABASE {database} SET statement_timeout = '30s';
ALTER ROLE {role} IN DATABASE {database} SET jit = off;
ALTER ROLE {role} IN DATABASE {database} SET work_mem = '32MB'
"""
_POWERFUL = """
SELECT rolsuper OR rolcreaterole OR rolcreatedb OR rolreplication OR rolbypassrls
    OR EXISTS (SELECT FROM pg_auth_members WHERE member = role.oid)
    OR EXISTS (SELECT FROM pg_database WHERE datdba = role.oid)
    OR EXISTS (SELECT FROM pg_class WHERE relnamespace = 'pumphouse'::regnamespace AND relkind IN ('r', 'p', 'v')
        AND has_table_privilege(role.oid, pg_class.oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE'))
FROM pg_roles AS role WHERE rolname = %s
"""


class Reader(NamedTuple):
    role: str
    database: str
    password_set: bool  # False where an administrator made the role, and keeps its password


def prepare_reader(database: Database, password: str, role: str | None = None) -> Reader:
    """Installs the views, and makes or renews the role. Databases share roles, so it is named after this one."""
    with database.connection() as connection:
        [(name,)] = connection.execute("SELECT current_database()")
        role = role or f"{name}_grafana"
        if len(role.encode()) > _LONGEST_NAME or role.startswith("pg_") or role in ("public", "none"):
            raise InputError(f"PostgreSQL does not allow a role named '{role}'; give --db-user another name")
        install_views(connection)
        names = {"role": sql.Identifier(role), "database": sql.Identifier(name)}
        # Only its hash goes to the server, which may log statements.
        verifier = connection.pgconn.encrypt_password(password.encode(), role.encode(), b"scram-sha-256").decode()
        with connection.transaction():
            take(connection, Lock.MIGRATION)
            _ensure_role(connection, role)
            connection.execute(sql.SQL(_GRANTS).format(**names))
            try:
                with connection.transaction():
                    connection.execute(sql.SQL(_SETTINGS).format(**names, verifier=verifier))
            except InsufficientPrivilege:
                return Reader(role, name, password_set=False)
    return Reader(role, name, password_set=True)


def set_console_url(database: Database, url: str) -> None:
    with database.connection() as connection:
        connection.execute(
            "INSERT INTO plant_site (console_url) VALUES (%s)"
            " ON CONFLICT (only_row) DO UPDATE SET console_url = excluded.console_url",
            [url],
        )


def _ensure_role(connection: psycopg.Connection, role: str) -> None:
    if found := connection.execute(_POWERFUL, [role]).fetchone():
        if found[0]:
            raise InputError(
                f"the role '{role}' exists and may do more than read the views, so it was left alone; "
                "give --db-user another name"
            )
        return
    create = sql.SQL("CREATE ROLE {} LOGIN").format(sql.Identifier(role))
    try:
        connection.execute(create)
    except InsufficientPrivilege:
        raise InputError(
            f"the database's user may not create roles. Have an administrator run `{create.as_string(connection)}` "
            "and give that role a password, then run this again"
        ) from None
