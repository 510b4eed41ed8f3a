"""The console's accounts, their logins, and the tokens of scripts. A change returns whether it took place."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from pumphouse_services.store._database import Database

LOGIN_IDLE = timedelta(days=30)


class Holder(NamedTuple):
    """Of an account or a token."""

    name: str
    role: str
    created: datetime


def add_account(database: Database, name: str, role: str, password_hash: str) -> bool:
    query = "INSERT INTO account (name, role, password_hash) VALUES (%s, %s, %s) ON CONFLICT DO NOTHING"
    return _changes(database, query, name, role, password_hash)


def set_role(database: Database, name: str, role: str) -> bool:
    return _changes(database, "UPDATE account SET role = %s WHERE name = %s", role, name)


def set_password(database: Database, name: str, password_hash: str) -> bool:
    """Ends the account's logins too, since whoever knew the old password may hold one."""
    query = "WITH ended AS (DELETE FROM login WHERE account = %s) UPDATE account SET password_hash = %s WHERE name = %s"
    return _changes(database, query, name, password_hash, name)


def remove_account(database: Database, name: str) -> bool:
    return _changes(database, "DELETE FROM account WHERE name = %s", name)


def accounts(database: Database) -> list[Holder]:
    return [Holder(*row) for row in _rows(database, "SELECT name, role, created FROM account ORDER BY name")]


def password_hash_of(database: Database, name: str) -> str | None:
    return next((row[0] for row in _rows(database, "SELECT password_hash FROM account WHERE name = %s", name)), None)


def add_login(database: Database, name: str, password_hash: str, key_hash: bytes) -> bool:
    """Only while the password is still the one that was checked."""
    _changes(database, "DELETE FROM login WHERE last_used < now() - %s", LOGIN_IDLE)
    query = "INSERT INTO login SELECT %s, name FROM account WHERE name = %s AND password_hash = %s FOR SHARE"
    return _changes(database, query, key_hash, name, password_hash)


def remove_login(database: Database, key_hash: bytes) -> bool:
    return _changes(database, "DELETE FROM login WHERE key_hash = %s", key_hash)


def login_holder(database: Database, key_hash: bytes) -> Holder | None:
    """A login in use never lapses. Its time is noted once an hour, so that looking at a page writes nothing."""
    query = """SELECT name, role, created, last_used < now() - interval '1 hour'
        FROM login JOIN account ON name = account WHERE key_hash = %s AND last_used > now() - %s"""
    for name, role, created, due in _rows(database, query, key_hash, LOGIN_IDLE):
        if due:
            _changes(database, "UPDATE login SET last_used = now() WHERE key_hash = %s", key_hash)
        return Holder(name, role, created)
    return None


def add_token(database: Database, name: str, role: str, key_hash: bytes) -> bool:
    return _changes(database, "INSERT INTO token VALUES (%s, %s, %s) ON CONFLICT DO NOTHING", name, role, key_hash)


def remove_token(database: Database, name: str) -> bool:
    return _changes(database, "DELETE FROM token WHERE name = %s", name)


def tokens(database: Database) -> list[Holder]:
    return [Holder(*row) for row in _rows(database, "SELECT name, role, created FROM token ORDER BY name")]


def token_holder(database: Database, key_hash: bytes) -> Holder | None:
    rows = _rows(database, "SELECT name, role, created FROM token WHERE key_hash = %s", key_hash)
    return Holder(*rows[0]) if rows else None


def _changes(database: Database, query: str, *values: object) -> bool:
    with database.connection() as connection:
        return connection.execute(query, values).rowcount > 0


def _rows(database: Database, query: str, *values: object) -> list[tuple[Any, ...]]:
    with database.connection() as connection:
        return connection.execute(query, values).fetchall()
